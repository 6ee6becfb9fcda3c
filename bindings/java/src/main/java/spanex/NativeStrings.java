package spanex;

import java.io.ByteArrayOutputStream;
import java.util.List;

/** NUL-terminated strings in native memory, for the length of a call. */
final class NativeStrings implements AutoCloseable {
  final long[] addresses;
  final long[] lengths;
  private final NativeBytes all;

  NativeStrings(List<byte[]> strings) {
    ByteArrayOutputStream joined = new ByteArrayOutputStream();
    addresses = new long[strings.size()];
    lengths = new long[strings.size()];
    for (int i = 0; i < addresses.length; i++) {
      addresses[i] = joined.size();
      lengths[i] = strings.get(i).length;
      joined.writeBytes(strings.get(i));
      joined.write(0);
    }
    all = NativeBytes.of(joined.toByteArray());
    for (int i = 0; i < addresses.length; i++) {
      addresses[i] += all.address;
    }
  }

  /** Names of variables, which the library would cut short at a NUL. */
  static NativeStrings names(List<String> names) {
    if (names.stream().anyMatch(name -> name.indexOf('\0') >= 0)) {
      throw new IllegalArgumentException("the name of a variable cannot hold NUL");
    }
    return new NativeStrings(names.stream().map(NativeBytes::utf8).toList());
  }

  @Override
  public void close() {
    all.close();
  }
}
