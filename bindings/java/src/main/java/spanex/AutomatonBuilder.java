package spanex;

import java.util.List;
import java.util.Objects;

/**
 * A variable-set automaton in the making. Unlike a pattern, it reads the whole document. Marker
 * {@code 2 * v} opens variable {@code v}, and marker {@code 2 * v + 1} closes it.
 */
public final class AutomatonBuilder implements AutoCloseable {
  private static final int MAKE_SEQUENTIAL = 1;

  private interface Edit {
    int call(long builder, long[] error);
  }

  private final Handle handle =
      new Handle(
          "builder", Calls.allocated(Library.spanex_builder_new()), Library::spanex_builder_free);

  /** A builder with no states and no variables. */
  public AutomatonBuilder() {}

  /** Adds a variable with a new name, and returns its number, from 0. */
  public int addVariable(String name) {
    int[] variable = {0};
    try (NativeStrings names = NativeStrings.names(List.of(name))) {
      edit(
          (builder, error) ->
              Library.spanex_builder_add_variable(builder, names.addresses[0], variable, error));
    }
    return variable[0];
  }

  /** Adds a state, and returns its number, from 0. */
  public int addState() {
    int[] state = {0};
    edit((builder, error) -> Library.spanex_builder_add_state(builder, state, error));
    return state[0];
  }

  /** Lets runs start in the state, at the start of the document. */
  public AutomatonBuilder setInitial(int state) {
    return edit((builder, error) -> Library.spanex_builder_set_initial(builder, state, error));
  }

  /** Lets runs accept in the state, at the end of the document. */
  public AutomatonBuilder setFinal(int state) {
    return edit((builder, error) -> Library.spanex_builder_set_final(builder, state, error));
  }

  /** Adds a transition that reads a byte from {@code first} to {@code last}, both from 0 to 255. */
  public AutomatonBuilder addBytes(int source, int first, int last, int target) {
    Objects.checkIndex(first, 256);
    Objects.checkIndex(last, 256);
    return edit(
        (builder, error) ->
            Library.spanex_builder_add_bytes(builder, source, first, last, target, error));
  }

  /** Adds a transition that reads nothing. */
  public AutomatonBuilder addEmpty(int source, int target) {
    return addMarkerSet(source, new int[0], target);
  }

  /** Adds a transition that reads one marker. */
  public AutomatonBuilder addMarker(int source, int marker, int target) {
    return addMarkerSet(source, new int[] {marker}, target);
  }

  /** Adds an extended transition, which reads a set of markers at one position. */
  public AutomatonBuilder addMarkerSet(int source, int[] markers, int target) {
    return edit(
        (builder, error) ->
            Library.spanex_builder_add_marker_set(
                builder, source, markers, markers.length, target, error));
  }

  /** Makes the spanner. Every accepting run must set each variable once or not at all. */
  public Spanner build() {
    return build(CompileOptions.DEFAULT);
  }

  /** As {@link #build()}, with {@link Flag#BYTES} or limits. */
  public Spanner build(CompileOptions options) {
    return build(0, options);
  }

  /**
   * As {@link #build(CompileOptions)}, but drops the runs that read their markers wrongly. That may
   * take exponentially many states in the number of variables.
   */
  public Spanner buildSequential(CompileOptions options) {
    return build(MAKE_SEQUENTIAL, options);
  }

  private synchronized Spanner build(int flags, CompileOptions options) {
    return handle.use(
        builder ->
            new Spanner(
                options,
                (o, out, error) -> Library.spanex_builder_build(builder, flags, o, out, error)));
  }

  private synchronized AutomatonBuilder edit(Edit edit) {
    handle.use(builder -> Calls.run(error -> edit.call(builder, error)));
    return this;
  }

  /** Frees the builder. Its spanners stay usable. */
  @Override
  public void close() {
    handle.close();
  }
}
