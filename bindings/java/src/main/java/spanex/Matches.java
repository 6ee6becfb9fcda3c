package spanex;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;

/**
 * The mappings of an input stream or a reader, with their text, found as they are asked for. It can
 * be walked once, and serves one thread at a time.
 *
 * <p>Its memory follows the text that is undecided, not the length of the input. It gives the
 * mappings that are decided before a read that may block, so the source may be one that waits for
 * more. Only if many tiny reads come in quick succession, and each would be slow to search, as with
 * over 4 KiB undecided, may a mapping wait for more text. That keeps the time linear.
 *
 * <p>A failure is thrown after the mappings before it, and ends the walk. An {@link IOException} is
 * thrown as an {@link UncheckedIOException}. A {@link ProgressListener} hears the bytes read so
 * far, out of {@link Long#MAX_VALUE}.
 */
public final class Matches implements Iterable<Match>, Iterator<Match>, AutoCloseable {
  private final Source source;
  private final SpannerStream stream;
  private final List<String> variables;
  final FlushBudget budget = new FlushBudget();

  /** Null if there is none. */
  private final ProgressListener listener;

  private long written;
  private boolean isReading = true;
  private boolean hasEnded;

  /** Waits here until the mappings before it have been given. */
  private RuntimeException failure;

  Matches(Spanner spanner, Source source, IndexOptions options) {
    this.source = source;
    variables = spanner.variables();
    listener = options.listener;
    stream =
        spanner.stream(
            listener == null ? options : options.withProgress((done, total) -> shouldContinue()));
  }

  /** This object itself. */
  @Override
  public Iterator<Match> iterator() {
    return this;
  }

  /** The mappings that are left, as a lazy stream. Closing it closes this object. */
  public Stream<Match> stream() {
    int traits = Spliterator.ORDERED | Spliterator.DISTINCT | Spliterator.NONNULL;
    return StreamSupport.stream(Spliterators.spliteratorUnknownSize(this, traits), false)
        .onClose(this::close);
  }

  /** Reads until a mapping is decided or the source ends. */
  @Override
  public boolean hasNext() {
    while (!hasEnded && !stream.hasNext()) {
      if (isReading) {
        // Whatever is thrown may have lost text, so nothing more is read after it.
        isReading = false;
        try {
          isReading = advance();
        } catch (RuntimeException thrown) {
          failure = thrown;
        }
      } else {
        hasEnded = true;
        stream.close();
        if (failure != null) {
          throw failure;
        }
      }
    }
    return !hasEnded;
  }

  /** The next mapping in document order. */
  @Override
  public Match next() {
    if (!hasNext()) {
      throw new NoSuchElementException("the source has no more mappings");
    }
    long[] row = stream.nextRow();
    return new Match(variables, row, 0, source.locate(row));
  }

  /** Searches what one read gives, and says whether there may be more. */
  private boolean advance() {
    // The library asks only during a long call, and small reads make none.
    if (!shouldContinue()) {
      throw new SpanexException(
          SpanexException.Kind.CANCELLED, "cancelled by the progress listener", -1);
    }
    long neededFrom = stream.neededFrom();
    long began = System.nanoTime();
    ByteBuffer bytes = read(neededFrom);
    if (bytes == null) {
      stream.finish();
      return false;
    }
    budget.earn(bytes.remaining(), System.nanoTime() - began);
    written += bytes.remaining();
    stream.write(bytes);
    // A short read is a sign too, as a source that inflates is "ready" until its end.
    boolean mayBlock = !isReady();
    if ((mayBlock || !source.wasFull()) && budget.spend(written - neededFrom, mayBlock)) {
      began = System.nanoTime();
      stream.flush();
      budget.noteFlush(System.nanoTime() - began);
    }
    return true;
  }

  private ByteBuffer read(long neededFrom) {
    RuntimeException thrown;
    try {
      return source.read(neededFrom);
    } catch (IOException cause) {
      thrown = new UncheckedIOException(cause);
    } catch (RuntimeException own) {
      thrown = own;
    }
    // What was read before is still searched. It is not finished, as the document did not end.
    try {
      stream.flush();
    } catch (SpanexException second) {
      thrown.addSuppressed(second);
    }
    throw thrown;
  }

  private boolean isReady() {
    try {
      return source.isReady();
    } catch (IOException cannotTell) {
      // If the source is broken, the next read says so.
      return false;
    }
  }

  private boolean shouldContinue() {
    return listener == null || listener.shouldContinue(written, Long.MAX_VALUE);
  }

  /**
   * Frees the native memory, as the end of the walk does. It leaves the source open, and may be
   * repeated.
   */
  @Override
  public void close() {
    stream.close();
  }
}
