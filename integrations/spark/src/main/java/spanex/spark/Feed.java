package spanex.spark;

import java.nio.ByteBuffer;
import spanex.Match;
import spanex.Span;
import spanex.SpanexException;
import spanex.SpannerStream;

/**
 * The search of one document with a borrowed stream. A short document is loaded at once, and a long
 * one is written a chunk at a time, as its mappings are asked for.
 *
 * <p>Chunks count against the memory limit while their text is undecided, and a document that is
 * loaded whole does not. So one whose chunks pass the limit is tried again whole.
 */
final class Feed implements AutoCloseable {
  static final int CHUNK = 32 << 10;

  private enum State {
    WRITING,
    /** The chunks passed the memory limit. The mappings that were ready can still be read. */
    STUCK,
    FINISHED
  }

  private final StreamPool pool;
  private final StreamPool.Pooled pooled;
  private final SpannerStream stream;
  private final byte[] document;
  private final Characters characters;
  private State state = State.WRITING;
  private int written;
  private long given;
  private volatile boolean isClosed;

  Feed(StreamPool pool, StreamPool.Pooled pooled, byte[] document) {
    this.pool = pool;
    this.pooled = pooled;
    this.stream = pooled.stream();
    this.document = document;
    this.characters = new Characters(document);
  }

  /** The next mapping, or null after the last or once this is closed. */
  Match next() {
    if (isClosed) {
      return null;
    }
    while (!stream.hasNext()) {
      if (state == State.FINISHED) {
        return null;
      }
      advance();
    }
    given++;
    return stream.next();
  }

  /** The number of all the document's mappings. */
  long count() {
    long count = 0;
    try {
      while (state == State.WRITING) {
        advance();
        count = Math.addExact(count, stream.count());
      }
      if (state == State.FINISHED) {
        return count;
      }
    } catch (ArithmeticException overflow) {
      // Counted whole, it gives the library's own error.
    } catch (SpanexException failure) {
      if (!mayPassWhole(failure)) {
        throw failure;
      }
    }
    loadWhole();
    return stream.count();
  }

  /** A span of bytes in characters. */
  Span inCharacters(Span bytes) {
    return characters.convert(bytes);
  }

  private void advance() {
    if (state == State.STUCK || document.length <= CHUNK) {
      loadWhole();
      return;
    }
    // The library asks only during a long call, and a chunk may be quick.
    Search.stopIfKilled();
    int length = Math.min(CHUNK, document.length - written);
    try {
      stream.write(ByteBuffer.wrap(document, written, length));
      written += length;
      if (written == document.length) {
        stream.finish();
        state = State.FINISHED;
      }
    } catch (SpanexException failure) {
      if (!mayPassWhole(failure)) {
        throw failure;
      }
      state = State.STUCK;
    }
  }

  private boolean mayPassWhole(SpanexException failure) {
    return failure.kind() == SpanexException.Kind.MEMORY_LIMIT && document.length > CHUNK;
  }

  /** It passes over the mappings that have been given. */
  private void loadWhole() {
    state = State.FINISHED;
    stream.load(document);
    for (long passed = 1; passed <= given; passed++) {
      stream.next();
      if (passed % 1024 == 0) {
        Search.stopIfKilled();
      }
    }
  }

  /** Gives the stream back. It may be repeated. */
  @Override
  public void close() {
    isClosed = true;
    characters.close();
    pool.takeBack(this, pooled);
  }
}
