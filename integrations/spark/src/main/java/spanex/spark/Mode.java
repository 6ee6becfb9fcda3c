package spanex.spark;

import spanex.Flag;
import spanex.Spanner;

/** How a pattern is read, which follows from the types of a call's arguments. */
enum Mode {
  TEXT,
  CASELESS_TEXT,
  BYTES;

  Spanner compile(String pattern) {
    return switch (this) {
      case TEXT -> Spanner.compile(pattern);
      case CASELESS_TEXT -> Spanner.compile(pattern, Flag.CASE_INSENSITIVE);
      case BYTES -> Spanner.compile(pattern, Flag.BYTES);
    };
  }
}
