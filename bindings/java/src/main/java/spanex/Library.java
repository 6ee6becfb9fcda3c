package spanex;

import com.sun.jna.Callback;
import com.sun.jna.Native;
import com.sun.jna.NativeLibrary;
import com.sun.jna.Platform;
import java.io.File;
import java.io.IOException;

/**
 * The functions of spanex.h, by JNA's direct mapping. Pointers and {@code size_t} are {@code long},
 * and an array of one element is an output.
 */
final class Library {
  static final int OK = 0;
  static final int INVALID_ARGUMENT = -2;
  static final long UNSET = -1;

  interface ProgressCallback extends Callback {
    int invoke(long userData, long done, long total);
  }

  static {
    if (Native.POINTER_SIZE != Long.BYTES) {
      throw new UnsatisfiedLinkError("spanex needs a 64-bit JVM");
    }
    Native.register(Library.class, load());
  }

  private Library() {}

  /** By path, as a search by name would prefer any older library on the system to the jar's. */
  private static NativeLibrary load() {
    String chosen = System.getProperty("spanex.library");
    File file = chosen != null ? new File(chosen) : bundled();
    try {
      return NativeLibrary.getInstance(file.getAbsolutePath());
    } finally {
      // A loaded library needs no file, and a JVM that is killed cannot delete one later. A library
      // in a folder of the class path is no copy, and is known by having kept its name.
      if (chosen == null && !file.getName().equals(System.mapLibraryName("spanex"))) {
        file.delete();
      }
    }
  }

  private static File bundled() {
    try {
      File file = Native.extractFromResourcePath("spanex", Library.class.getClassLoader());
      if (file == null) {
        throw new IOException("jna.nounpack is set");
      }
      return file;
    } catch (IOException cause) {
      throw new UnsatisfiedLinkError(
          "cannot unpack spanex's native library for "
              + Platform.RESOURCE_PREFIX
              + "; set -Dspanex.library to the path of one: "
              + cause);
    }
  }

  static native long spanex_version();

  static native long spanex_error_message(long error);

  static native long spanex_error_offset(long error);

  static native void spanex_error_free(long error);

  static native void spanex_string_free(long string);

  static native long spanex_compile_options_new();

  static native int spanex_compile_options_set_flags(long options, int flags);

  static native int spanex_compile_options_set_pattern_limit(long options, long bytes);

  static native int spanex_compile_options_set_nesting_limit(long options, long depth);

  static native int spanex_compile_options_set_variable_limit(long options, long variables);

  static native int spanex_compile_options_set_size_limit(long options, long size);

  static native void spanex_compile_options_free(long options);

  static native long spanex_index_options_new();

  static native int spanex_index_options_set_algorithm(long options, int algorithm);

  static native int spanex_index_options_set_memory_limit(long options, long bytes);

  static native int spanex_index_options_set_progress(
      long options, ProgressCallback callback, long userData);

  static native void spanex_index_options_free(long options);

  static native int spanex_spanner_compile(
      long pattern, long len, long options, long[] out, long[] error);

  static native long spanex_spanner_variable_count(long spanner);

  static native long spanex_spanner_variable_name(long spanner, long variable);

  static native long spanex_spanner_memory_usage(long spanner);

  static native int spanex_spanner_is_bytes(long spanner);

  static native int spanex_spanner_is_match(
      long spanner, long document, long len, long options, int[] matched, long[] error);

  static native int spanex_spanner_union(
      long left, long right, long options, long[] out, long[] error);

  static native int spanex_spanner_join(
      long left, long right, long options, long[] out, long[] error);

  static native int spanex_spanner_select(long spanner, int selection, long[] out, long[] error);

  static native int spanex_spanner_project(
      long spanner, long[] names, long count, long options, long[] out, long[] error);

  static native int spanex_spanner_rename(
      long spanner,
      long[] oldNames,
      long[] newNames,
      long count,
      long options,
      long[] out,
      long[] error);

  static native int spanex_spanner_followed_by(
      long left,
      long leftVariable,
      long right,
      long rightVariable,
      long min,
      long max,
      long options,
      long[] out,
      long[] error);

  static native int spanex_spanner_dictionary(
      long variable,
      long[] words,
      long[] lengths,
      long count,
      int flags,
      long options,
      long[] out,
      long[] error);

  static native int spanex_spanner_to_dot(long spanner, long[] out, long[] error);

  static native void spanex_spanner_free(long spanner);

  static native int spanex_index_build(
      long spanner, long document, long len, long options, long[] out, long[] error);

  static native int spanex_index_count(long index, long options, long[] count, long[] error);

  static native int spanex_index_statistic(long index, int statistic, long[] value);

  static native void spanex_index_free(long index);

  static native int spanex_cursor_new(long index, long[] out);

  static native int spanex_cursor_next_batch(long cursor, long buffer, long maxRows, long[] rows);

  static native int spanex_cursor_seek(long cursor, long n, long options, long[] error);

  static native void spanex_cursor_free(long cursor);

  static native int spanex_stream_new(long spanner, long options, long[] out, long[] error);

  static native int spanex_stream_write(long stream, long bytes, long len, long[] error);

  static native int spanex_stream_flush(long stream, long[] error);

  static native int spanex_stream_finish(long stream, long[] error);

  static native int spanex_stream_reset(long stream);

  static native int spanex_stream_load(long stream, long document, long len, long[] error);

  static native int spanex_stream_load_many(long stream, long[] documents, long[] error);

  static native int spanex_stream_count_many(
      long stream, long[] documents, long[] counts, long[] error);

  static native int spanex_stream_match_many(
      long stream, long[] documents, byte[] matched, long[] error);

  static native int spanex_stream_next_numbered_batch(
      long stream, long buffer, long documents, long maxRows, long[] rows);

  static native int spanex_stream_count(long stream, long[] count, long[] error);

  static native long spanex_stream_needed_from(long stream);

  static native long spanex_stream_memory_usage(long stream);

  static native void spanex_stream_free(long stream);

  static native int spanex_offset_map_build(
      long document, long len, int unit, long[] out, long[] error);

  static native int spanex_offset_map_convert(long map, long offsets, long count);

  static native int spanex_offset_map_convert(long map, long[] offsets, long count);

  static native void spanex_offset_map_free(long map);

  static native long spanex_builder_new();

  static native int spanex_builder_add_variable(
      long builder, long name, int[] variable, long[] error);

  static native int spanex_builder_add_state(long builder, int[] state, long[] error);

  static native int spanex_builder_set_initial(long builder, int state, long[] error);

  static native int spanex_builder_set_final(long builder, int state, long[] error);

  static native int spanex_builder_add_bytes(
      long builder, int source, int first, int last, int target, long[] error);

  static native int spanex_builder_add_marker_set(
      long builder, int source, int[] markers, long count, int target, long[] error);

  static native int spanex_builder_build(
      long builder, int flags, long options, long[] out, long[] error);

  static native void spanex_builder_free(long builder);
}
