package io.cistern.internal.block;

/** The limits on a block's size and type, in any cache or store. */
final class BlockLimits {
  static final int MAX_BLOCK_SIZE = 64 << 20;

  private BlockLimits() {}

  static void checkType(int type) {
    if (type < 0 || type > 255) {
      throw new IllegalArgumentException("A block's type is from 0 to 255, not " + type + ".");
    }
  }
}
