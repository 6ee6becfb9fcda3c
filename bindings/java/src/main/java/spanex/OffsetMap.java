package spanex;

/**
 * Turns the byte offsets of one UTF-8 document into another unit, at constant cost each. Mappings
 * in a string need none. Any number of threads may use it at once.
 */
public final class OffsetMap implements AutoCloseable {
  final Handle handle;

  OffsetMap(NativeBytes text, OffsetUnit unit) {
    long address =
        Calls.produce(
            (out, error) ->
                Library.spanex_offset_map_build(text.address, text.length, unit.code, out, error));
    handle = new Handle("offset map", address, Library::spanex_offset_map_free);
  }

  /** Reads the document, and keeps no reference to it. */
  public static OffsetMap of(byte[] document, OffsetUnit unit) {
    try (NativeBytes text = NativeBytes.of(document)) {
      return new OffsetMap(text, unit);
    }
  }

  /** The same span in this map's unit. */
  public Span convert(Span bytes) {
    long[] ends = {bytes.start(), bytes.end()};
    if (Math.min(ends[0], ends[1]) < 0
        || handle.use(map -> Library.spanex_offset_map_convert(map, ends, 2)) < 0) {
      throw new IndexOutOfBoundsException("the span " + bytes + " is not in the document");
    }
    return new Span((int) ends[0], (int) ends[1]);
  }

  /** Frees the map. It may be repeated. */
  @Override
  public void close() {
    handle.close();
  }
}
