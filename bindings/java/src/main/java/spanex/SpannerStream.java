package spanex;

import com.sun.jna.Native;
import com.sun.jna.Pointer;
import java.nio.ByteBuffer;
import java.nio.LongBuffer;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;

/**
 * One reusable handle that searches a document as it arrives, or many documents in turn. It serves
 * one thread at a time.
 *
 * <p>It gives the mappings that the {@link Index} of the whole document has, in the same order,
 * however the document is cut. Offsets are in bytes. It keeps no reference to the caller's bytes,
 * and its memory follows what is undecided or unread, not what has been written.
 *
 * <p>Of a buffer it takes the remaining bytes, and the position does not move. A direct buffer is
 * read in place, and must not change or be freed during the call.
 *
 * <p>If a search fails, the mappings that were ready can still be read, and they are the first of
 * the document's. Every later write, flush or finish fails too, until a reset or a load.
 */
public final class SpannerStream implements Iterator<Match>, AutoCloseable {
  /** A call of the library on the stream. */
  private interface Call {
    int call(long stream, long[] error);
  }

  private final Handle handle;
  private final IndexOptions options;
  private final List<String> variables;
  private final int width;
  private final int mostRows;

  /** The library writes a batch here: the numbers of {@code mostRows} documents, then the rows. */
  private final long buffer;

  private final LongBuffer view;

  /** A copy of the batch, which is safe to read while another thread closes the stream. */
  private long[] documents = {};

  private long[] positions = {};
  private int rows;
  private int taken;

  SpannerStream(long spanner, List<String> variables, IndexOptions options) {
    this.options = options;
    this.variables = variables;
    width = 2 * variables.size();
    mostRows = Math.max(1, Cursor.BATCH_POSITIONS / (width + 1));
    long bytes = Long.BYTES * (mostRows * (width + 1L) + 1);
    long memory = Calls.allocated(Native.malloc(bytes));
    long address;
    try {
      buffer = memory;
      view = new Pointer(memory).getByteBuffer(0, bytes).asLongBuffer();
      address =
          options.lend(
              o ->
                  Calls.produce((out, error) -> Library.spanex_stream_new(spanner, o, out, error)));
    } catch (RuntimeException failure) {
      Native.free(memory);
      throw failure;
    }
    handle =
        new Handle(
            "stream",
            address,
            stream -> {
              Library.spanex_stream_free(stream);
              Native.free(memory);
            });
  }

  /**
   * Adds bytes to the document. They may end anywhere, also inside a character. Mappings become
   * ready up to about a megabyte late, or eight times the length of a match that is still
   * undecided; {@link #flush} does not wait.
   *
   * @throws SpanexException with {@link SpanexException.Kind#INVALID_ARGUMENT} after the finish
   */
  public void write(byte[] bytes) {
    write(ByteBuffer.wrap(bytes));
  }

  /** As {@link #write(byte[])}, for a buffer. */
  public void write(ByteBuffer bytes) {
    try (NativeBytes text = NativeBytes.of(bytes)) {
      run((stream, error) -> Library.spanex_stream_write(stream, text.address, text.length, error));
    }
  }

  /**
   * Makes ready every mapping that later text cannot change or come before. Call it before waiting
   * for more input. It takes time in proportion to the text that is undecided.
   */
  public void flush() {
    run(Library::spanex_stream_flush);
  }

  /** Ends the document, which makes all its mappings ready. It may be repeated. */
  public void finish() {
    run(Library::spanex_stream_finish);
  }

  /** Drops the document, its unread mappings and any failure. The next write starts a new one. */
  public void reset() {
    Calls.check(handle.useAlone(Library::spanex_stream_reset));
    taken = rows;
  }

  /** Resets, writes and finishes in one call. It is the quickest way to search a short document. */
  public void load(byte[] document) {
    load(ByteBuffer.wrap(document));
  }

  /** As {@link #load(byte[])}, for a buffer. */
  public void load(ByteBuffer document) {
    try (NativeBytes text = NativeBytes.of(document)) {
      restart(
          (stream, error) -> Library.spanex_stream_load(stream, text.address, text.length, error));
    }
  }

  /**
   * Loads many documents at once. As in Apache Arrow, number {@code n} is the bytes from {@code
   * offsets[n]} to {@code offsets[n + 1]}, here counted from the buffer's position.
   *
   * <p>No match crosses two documents. Mappings come document by document, and their offsets count
   * from the start of their own, which {@link Match#document} tells.
   *
   * @throws SpanexException with {@link SpanexException.Kind#INVALID_ARGUMENT} if the offsets fall
   *     or leave the buffer; the stream is then as it was
   */
  public void loadMany(ByteBuffer bytes, int[] offsets) {
    try (NativeDocuments many = new NativeDocuments(bytes, offsets)) {
      restart((stream, error) -> Library.spanex_stream_load_many(stream, many.struct, error));
    }
  }

  /**
   * The number of mappings of each document, as {@link #loadMany} takes them. It resets the stream.
   */
  public long[] countMany(ByteBuffer bytes, int[] offsets) {
    try (NativeDocuments many = new NativeDocuments(bytes, offsets)) {
      long[] counts = new long[many.count];
      restart(
          (stream, error) -> Library.spanex_stream_count_many(stream, many.struct, counts, error));
      Arrays.stream(counts).forEach(Calls::count);
      return counts;
    }
  }

  /**
   * Whether each document, as {@link #loadMany} takes them, has a mapping. It resets the stream.
   */
  public boolean[] matchMany(ByteBuffer bytes, int[] offsets) {
    try (NativeDocuments many = new NativeDocuments(bytes, offsets)) {
      byte[] flags = new byte[many.count];
      restart(
          (stream, error) -> Library.spanex_stream_match_many(stream, many.struct, flags, error));
      boolean[] matched = new boolean[flags.length];
      for (int i = 0; i < flags.length; i++) {
        matched[i] = flags[i] != 0;
      }
      return matched;
    }
  }

  /** Whether a mapping is ready. Before the finish, more may become ready later. */
  @Override
  public boolean hasNext() {
    return taken < rows && handle.seemsOpen() || handle.useAlone(this::fetch);
  }

  /** The next mapping in document order. It has no text, as the stream does not keep any. */
  @Override
  public Match next() {
    long[] row = nextRow();
    return new Match(variables, row, documents[taken - 1], null);
  }

  /** The positions of the next mapping, by marker. */
  long[] nextRow() {
    if (!hasNext()) {
      throw new NoSuchElementException("no mapping is ready");
    }
    int first = width * taken++;
    return Arrays.copyOfRange(positions, first, first + width);
  }

  /**
   * Passes over the mappings that are ready, without enumerating them, and gives their number. To
   * count a document, add up the counts after each write and after the finish.
   */
  public long count() {
    long[] count = {0};
    run((stream, error) -> Library.spanex_stream_count(stream, count, error));
    int fetched = rows - taken;
    taken = rows;
    // Checked twice, as a sum near 2^64 would wrap round to a small number.
    return Calls.count(Calls.count(count[0]) + fetched);
  }

  /** No mapping still to be read has an offset below this, so the text before it may be dropped. */
  public long neededFrom() {
    long from = handle.useAlone(Library::spanex_stream_needed_from);
    // The library takes the whole batch as read. Of its unread rows, the first starts earliest.
    for (int marker = 0; taken < rows && marker < width; marker++) {
      long position = positions[width * taken + marker];
      if (position != Library.UNSET) {
        from = Math.min(from, position);
      }
    }
    return from;
  }

  /** The bytes that the library holds for the stream, apart from its spanner. */
  public long memoryUsage() {
    return handle.useAlone(Library::spanex_stream_memory_usage);
  }

  private boolean fetch(long stream) {
    long[] count = {0};
    long firstRow = buffer + (long) Long.BYTES * mostRows;
    Calls.check(
        Library.spanex_stream_next_numbered_batch(stream, firstRow, buffer, mostRows, count));
    taken = 0;
    rows = 0;
    int fetched = (int) count[0];
    if (fetched > documents.length) {
      positions = new long[fetched * width];
      documents = new long[fetched];
    }
    view.get(0, documents, 0, fetched).get(mostRows, positions, 0, fetched * width);
    rows = fetched;
    return rows > 0;
  }

  private void run(Call call) {
    handle.useAlone(stream -> options.watch(() -> Calls.run(error -> call.call(stream, error))));
  }

  /**
   * Runs a call that drops the unread mappings, even if it fails, unless it refuses an argument.
   */
  private void restart(Call call) {
    run(
        (stream, error) -> {
          int status = call.call(stream, error);
          if (status != Library.INVALID_ARGUMENT) {
            taken = rows;
          }
          return status;
        });
  }

  /** Frees the stream, as soon as a call that uses it is done. It may be repeated. */
  @Override
  public void close() {
    handle.close();
  }
}
