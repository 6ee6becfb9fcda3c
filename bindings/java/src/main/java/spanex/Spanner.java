package spanex;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.InputStream;
import java.io.Reader;
import java.nio.ByteBuffer;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;

/**
 * A compiled pattern or automaton. Any number of threads may use it at once.
 *
 * <p>In the algebra, variables are matched by name, a result does not depend on its operands
 * staying open, and of the options only the limits apply.
 */
public final class Spanner implements AutoCloseable {
  /** As the {@code max} of {@link #followedBy}: no upper bound. */
  public static final long UNBOUNDED = Long.MAX_VALUE;

  private static final int DICTIONARY_WHOLE_WORDS = 1;

  /** A call of the library that makes a spanner. */
  interface Maker {
    int call(long options, long[] out, long[] error);
  }

  private final Handle handle;
  private final List<String> variables;
  private final boolean isBytes;

  Spanner(CompileOptions options, Maker maker) {
    long address = options.lend(o -> Calls.produce((out, error) -> maker.call(o, out, error)));
    variables =
        LongStream.range(0, Library.spanex_spanner_variable_count(address))
            .mapToObj(v -> Calls.string(Library.spanex_spanner_variable_name(address, v)))
            .toList();
    isBytes = Library.spanex_spanner_is_bytes(address) != 0;
    handle = new Handle("spanner", address, Library::spanex_spanner_free);
  }

  /** The version of the native library in use, such as {@code 1.2.3}. */
  public static String version() {
    return Calls.string(Library.spanex_version());
  }

  /**
   * Compiles a pattern in the syntax of Rust's regex crate. Its named groups are the variables,
   * numbered from 0 by first appearance. A pattern with none gets one, {@code match}, around it.
   */
  public static Spanner compile(String pattern, Flag... flags) {
    return compile(pattern, CompileOptions.DEFAULT.withFlags(flags));
  }

  /** As {@link #compile(String, Flag...)}, with limits. */
  public static Spanner compile(String pattern, CompileOptions options) {
    byte[] utf8 = NativeBytes.utf8(pattern);
    try (NativeBytes text = NativeBytes.of(utf8)) {
      return new Spanner(
          options,
          (o, out, error) ->
              Library.spanex_spanner_compile(text.address, text.length, o, out, error));
    } catch (SpanexException failure) {
      int bytes = failure.offset().orElseThrow(() -> failure);
      throw new SpanexException(
          failure.kind(), failure.getMessage(), new String(utf8, 0, bytes, UTF_8).length());
    }
  }

  /** A spanner that sets {@code variable} to each occurrence of any of the words. */
  public static Spanner dictionary(String variable, Collection<String> words) {
    return dictionary(variable, words, CompileOptions.DEFAULT);
  }

  /** As {@link #dictionary(String, Collection)}, with {@link Flag#CASE_INSENSITIVE} or limits. */
  public static Spanner dictionary(
      String variable, Collection<String> words, CompileOptions options) {
    return dictionary(variable, words, 0, options);
  }

  /** A dictionary in which a word counts only with {@code \b} at both ends. */
  public static Spanner wholeWordDictionary(String variable, Collection<String> words) {
    return wholeWordDictionary(variable, words, CompileOptions.DEFAULT);
  }

  /** As {@link #wholeWordDictionary(String, Collection)}, with options. */
  public static Spanner wholeWordDictionary(
      String variable, Collection<String> words, CompileOptions options) {
    return dictionary(variable, words, DICTIONARY_WHOLE_WORDS, options);
  }

  private static Spanner dictionary(
      String variable, Collection<String> words, int flags, CompileOptions options) {
    try (NativeStrings name = NativeStrings.names(List.of(variable));
        NativeStrings list = new NativeStrings(words.stream().map(NativeBytes::utf8).toList())) {
      return new Spanner(
          options,
          (o, out, error) ->
              Library.spanex_spanner_dictionary(
                  name.addresses[0],
                  list.addresses,
                  list.lengths,
                  list.lengths.length,
                  flags,
                  o,
                  out,
                  error));
    }
  }

  /** The names of the variables, by number. */
  public List<String> variables() {
    return variables;
  }

  /** The number of the variable with this name. */
  public int variableIndex(String name) {
    return variableIndex(variables, name);
  }

  static int variableIndex(List<String> variables, String name) {
    int variable = variables.indexOf(name);
    if (variable < 0) {
      throw new SpanexException(
          SpanexException.Kind.UNKNOWN_VARIABLE,
          "there is no variable named " + name + "; there are " + variables,
          -1);
    }
    return variable;
  }

  /** Whether the spanner is in {@link Flag#BYTES} mode. */
  public boolean isBytes() {
    return isBytes;
  }

  /**
   * About the native memory that the spanner holds, with the caches that it keeps between calls.
   */
  public long memoryUsage() {
    return handle.use(Library::spanex_spanner_memory_usage);
  }

  /** Whether the document has any mapping. It builds no index. */
  public boolean isMatch(String document) {
    return isMatch(document, IndexOptions.DEFAULT);
  }

  /** As {@link #isMatch(String)}, with options. */
  public boolean isMatch(String document, IndexOptions options) {
    requireUtf8Mode();
    return isMatch(NativeBytes.utf8(document), options);
  }

  /** As {@link #isMatch(String)}, for bytes. */
  public boolean isMatch(byte[] document) {
    return isMatch(document, IndexOptions.DEFAULT);
  }

  /** As {@link #isMatch(String)}, for bytes and with options. */
  public boolean isMatch(byte[] document, IndexOptions options) {
    return isMatch(ByteBuffer.wrap(document), options);
  }

  /** As {@link #isMatch(String)}, for the remaining bytes of a buffer. */
  public boolean isMatch(ByteBuffer document) {
    return isMatch(document, IndexOptions.DEFAULT);
  }

  /** As {@link #isMatch(String)}, for the remaining bytes of a buffer and with options. */
  public boolean isMatch(ByteBuffer document, IndexOptions options) {
    int[] matched = {0};
    try (NativeBytes text = NativeBytes.of(document)) {
      handle.use(
          spanner ->
              options.lend(
                  o ->
                      Calls.run(
                          error ->
                              Library.spanex_spanner_is_match(
                                  spanner, text.address, text.length, o, matched, error))));
    }
    return matched[0] != 0;
  }

  /** Finds all the mappings, with offsets in UTF-16 units, in time linear in the document. */
  public Index index(String document) {
    return index(document, IndexOptions.DEFAULT);
  }

  /** As {@link #index(String)}, with options. */
  public Index index(String document, IndexOptions options) {
    requireUtf8Mode();
    try (NativeBytes text = NativeBytes.of(document)) {
      return index(text, document, options);
    }
  }

  /** Finds all the mappings, with offsets in bytes. The index keeps no reference to the array. */
  public Index index(byte[] document) {
    return index(document, IndexOptions.DEFAULT);
  }

  /** As {@link #index(byte[])}, with options. */
  public Index index(byte[] document, IndexOptions options) {
    return index(ByteBuffer.wrap(document), options);
  }

  /**
   * Finds all the mappings in the buffer's remaining bytes, with offsets in bytes from its
   * position, which does not move. A direct buffer is read in place, and must not change or be
   * freed meanwhile.
   */
  public Index index(ByteBuffer document) {
    return index(document, IndexOptions.DEFAULT);
  }

  /** As {@link #index(ByteBuffer)}, with options. */
  public Index index(ByteBuffer document, IndexOptions options) {
    try (NativeBytes text = NativeBytes.of(document)) {
      return index(text, null, options);
    }
  }

  /** {@code string} is what the text was encoded from, or null. */
  private Index index(NativeBytes text, String string, IndexOptions options) {
    long address =
        handle.use(
            spanner ->
                options.lend(
                    o ->
                        Calls.produce(
                            (out, error) ->
                                Library.spanex_index_build(
                                    spanner, text.address, text.length, o, out, error))));
    Handle index = new Handle("index", address, Library::spanex_index_free);
    // With a byte for each unit, there is nothing to convert.
    boolean converts = string != null && string.length() != text.length;
    try {
      Handle offsetMap = converts ? new OffsetMap(text, OffsetUnit.UTF16).handle : null;
      return new Index(index, offsetMap, new Mapping.Context(variables, string));
    } catch (SpanexException failure) {
      index.close();
      throw failure;
    }
  }

  /** A reusable handle that searches a document as it arrives, or many documents in turn. */
  public SpannerStream stream() {
    return stream(IndexOptions.DEFAULT);
  }

  /** As {@link #stream()}, with options that hold for all its calls. */
  public SpannerStream stream(IndexOptions options) {
    return handle.use(spanner -> new SpannerStream(spanner, variables, options));
  }

  /** The mappings of all that {@code input} gives, with their text and with offsets in bytes. */
  public Matches matches(InputStream input) {
    return matches(input, IndexOptions.DEFAULT);
  }

  /** As {@link #matches(InputStream)}, with options. */
  public Matches matches(InputStream input, IndexOptions options) {
    return new Matches(this, new ByteSource(input), options);
  }

  /** The mappings that a string of all the reader's text has, with offsets in UTF-16 units. */
  public Matches matches(Reader reader) {
    return matches(reader, IndexOptions.DEFAULT);
  }

  /** As {@link #matches(Reader)}, with options. */
  public Matches matches(Reader reader, IndexOptions options) {
    requireUtf8Mode();
    return new Matches(this, new CharSource(reader), options);
  }

  private void requireUtf8Mode() {
    if (isBytes) {
      throw new IllegalArgumentException(
          "a spanner in bytes mode can match inside a character, so give it bytes");
    }
  }

  /** A spanner with the mappings of either, each once. */
  public Spanner union(Spanner other) {
    return union(other, CompileOptions.DEFAULT);
  }

  /** As {@link #union(Spanner)}, with limits. */
  public Spanner union(Spanner other, CompileOptions options) {
    return handle.use(
        left ->
            other.handle.use(
                right ->
                    new Spanner(
                        options,
                        (o, out, error) ->
                            Library.spanex_spanner_union(left, right, o, out, error))));
  }

  /** A spanner with each pair of mappings that agree on the variables that both set. */
  public Spanner join(Spanner other) {
    return join(other, CompileOptions.DEFAULT);
  }

  /** As {@link #join(Spanner)}, with limits. */
  public Spanner join(Spanner other, CompileOptions options) {
    return handle.use(
        left ->
            other.handle.use(
                right ->
                    new Spanner(
                        options,
                        (o, out, error) ->
                            Library.spanex_spanner_join(left, right, o, out, error))));
  }

  /** A spanner with only the named variables, in that order, and each mapping once. */
  public Spanner project(String... names) {
    return project(List.of(names), CompileOptions.DEFAULT);
  }

  /** As {@link #project(String...)}, with limits. */
  public Spanner project(List<String> names, CompileOptions options) {
    try (NativeStrings kept = NativeStrings.names(names)) {
      return handle.use(
          spanner ->
              new Spanner(
                  options,
                  (o, out, error) ->
                      Library.spanex_spanner_project(
                          spanner, kept.addresses, kept.addresses.length, o, out, error)));
    }
  }

  /** A spanner in which each key has its value as its name. All change at once, so two may swap. */
  public Spanner rename(Map<String, String> names) {
    return rename(names, CompileOptions.DEFAULT);
  }

  /** As {@link #rename(Map)}, with limits. */
  public Spanner rename(Map<String, String> names, CompileOptions options) {
    List<String> keys = List.copyOf(names.keySet());
    try (NativeStrings from = NativeStrings.names(keys);
        NativeStrings to = NativeStrings.names(keys.stream().map(names::get).toList())) {
      return handle.use(
          spanner ->
              new Spanner(
                  options,
                  (o, out, error) ->
                      Library.spanex_spanner_rename(
                          spanner, from.addresses, to.addresses, keys.size(), o, out, error)));
    }
  }

  /**
   * A spanner with the mappings that the selection keeps. Selection comes last: the result is
   * refused as an operand.
   */
  public Spanner select(Selection selection) {
    return handle.use(
        spanner ->
            new Spanner(
                CompileOptions.DEFAULT,
                (o, out, error) ->
                    Library.spanex_spanner_select(spanner, selection.code, out, error)));
  }

  /**
   * The join in which {@code nextVariable} starts from {@code min} to {@code max} code points after
   * {@code variable} ends. In bytes mode the distance is in bytes.
   */
  public Spanner followedBy(
      String variable, Spanner next, String nextVariable, long min, long max) {
    return followedBy(variable, next, nextVariable, min, max, CompileOptions.DEFAULT);
  }

  /** As {@link #followedBy(String, Spanner, String, long, long)}, with limits. */
  public Spanner followedBy(
      String variable,
      Spanner next,
      String nextVariable,
      long min,
      long max,
      CompileOptions options) {
    if (min < 0 || max < 0) {
      throw new IllegalArgumentException(
          "a distance cannot be negative, but is " + Math.min(min, max));
    }
    long most = max == UNBOUNDED ? Library.UNSET : max;
    try (NativeStrings names = NativeStrings.names(List.of(variable, nextVariable))) {
      return handle.use(
          left ->
              next.handle.use(
                  right ->
                      new Spanner(
                          options,
                          (o, out, error) ->
                              Library.spanex_spanner_followed_by(
                                  left,
                                  names.addresses[0],
                                  right,
                                  names.addresses[1],
                                  min,
                                  most,
                                  o,
                                  out,
                                  error))));
    }
  }

  /** The automaton in Graphviz's DOT language. */
  public String toDot() {
    long dot =
        handle.use(
            spanner ->
                Calls.produce((out, error) -> Library.spanex_spanner_to_dot(spanner, out, error)));
    try {
      return Calls.string(dot);
    } finally {
      Library.spanex_string_free(dot);
    }
  }

  /**
   * Frees the spanner, as soon as the calls that use it are done. Its indexes and streams stay
   * usable.
   */
  @Override
  public void close() {
    handle.close();
  }
}
