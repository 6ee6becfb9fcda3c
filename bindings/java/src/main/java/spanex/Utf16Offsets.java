package spanex;

import java.util.Arrays;

/**
 * Turns byte offsets into UTF-16 units at constant cost each. Unlike an {@link OffsetMap}, it grows
 * at the end and forgets the start.
 */
final class Utf16Offsets {
  private static final int BLOCK = Long.SIZE;

  /**
   * Two numbers for each block of bytes: the units before it, and a set bit for each unit in it.
   */
  private long[] blocks = new long[2];

  private long firstBlock;
  private long bytes;
  private long units;

  /**
   * Adds what {@link NativeBytes#utf8} gave, and may forget the offsets below {@code neededFrom}.
   */
  void append(byte[] utf8, long neededFrom) {
    int end = place(bytes + utf8.length) + 2;
    if (end > blocks.length) {
      int start = place(neededFrom);
      blocks = Arrays.copyOfRange(blocks, start, start + 2 * (end - start));
      firstBlock = neededFrom / BLOCK;
    }
    int place = place(bytes);
    int bit = (int) (bytes % BLOCK);
    long bits = blocks[place + 1];
    byte previous = 0;
    for (byte b : utf8) {
      // A character's first byte stands for a unit, and so does the second of four.
      if ((b & 0xC0) != 0x80 || (previous & 0xF8) == 0xF0) {
        bits |= 1L << bit;
        units++;
      }
      previous = b;
      if (++bit == BLOCK) {
        blocks[place + 1] = bits;
        place += 2;
        blocks[place] = units;
        bits = 0;
        bit = 0;
      }
    }
    blocks[place + 1] = bits;
    bytes += utf8.length;
  }

  /** The units before a byte offset. One inside a character lands at or before its end. */
  long convert(long offset) {
    int place = place(offset);
    return blocks[place] + Long.bitCount(blocks[place + 1] & ((1L << (offset % BLOCK)) - 1));
  }

  private int place(long offset) {
    return 2 * (int) (offset / BLOCK - firstBlock);
  }
}
