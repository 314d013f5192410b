package io.cistern.internal.codec;

import java.util.Arrays;
import java.util.IdentityHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The objects written so far, numbered in order and found by identity.
 *
 * <p>A small graph is scanned, because an object's first identity hash costs more than the scan.
 */
public final class HandleTable {
  private static final int SCAN_LIMIT = 48;

  private @Nullable Object[] objects = new Object[16];
  private @Nullable IdentityHashMap<Object, Integer> index;
  private int size;

  public int size() {
    return size;
  }

  public @Nullable Object get(int handle) {
    return objects[handle];
  }

  /** Returns the handle of {@code object}, or -1. */
  public int find(Object object) {
    if (index != null) {
      return index.getOrDefault(object, -1);
    }
    for (int handle = 0; handle < size; handle++) {
      if (objects[handle] == object) {
        return handle;
      }
    }
    return -1;
  }

  /** Assigns the next handle. Pass null for an object that will never be referred to. */
  public int add(@Nullable Object object) {
    if (size == objects.length) {
      objects = Arrays.copyOf(objects, 2 * size);
    }
    if (size == SCAN_LIMIT) {
      index = new IdentityHashMap<>(4 * SCAN_LIMIT);
      for (int handle = 0; handle < size; handle++) {
        index.put(objects[handle], handle);
      }
    }
    if (index != null && object != null) {
      index.put(object, size);
    }
    objects[size] = object;
    return size++;
  }

  /** Makes the object of a handle unfindable. The handle is not reused. */
  public void forget(int handle) {
    if (index != null) {
      index.remove(objects[handle]);
    }
    objects[handle] = null;
  }
}
