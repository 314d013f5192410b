package io.cistern.internal.engine.memory;

import java.io.IOException;
import java.io.UncheckedIOException;

/** A DAX device, locked against other pools and mapped whole by the C library. */
public final class DaxBacking implements Backing {
  private final DaxDevice device;
  private final int descriptor;
  private final long address;
  private final long length;

  private DaxBacking(DaxDevice device, int descriptor, long address, long length) {
    this.device = device;
    this.descriptor = descriptor;
    this.address = address;
    this.length = length;
  }

  /**
   * Opens a device for a volatile pool, and so wipes the start of a persistent pool's catalogue.
   */
  static Backing open(DaxDevice device, long size) {
    Backing backing = openAsItIs(device, size);
    try {
      Chunk start = backing.obtain(0, Long.BYTES);
      start.buffer().putLong(0, 0);
      start.release().run();
      return backing;
    } catch (IOException e) {
      backing.close();
      throw new UncheckedIOException(e);
    }
  }

  public static Backing openAsItIs(DaxDevice device, long size) {
    long length = (size + device.alignment() - 1) / device.alignment() * device.alignment();
    if (length > device.size()) {
      throw new IllegalArgumentException(
          "The pool wants %d bytes of %s, which holds %d. Lower cistern.pool.size."
              .formatted(length, device.path(), device.size()));
    }
    if (!Foreign.AVAILABLE) {
      throw failure(
          device,
          "that needs Java 22 or later, and this is Java "
              + Runtime.version().feature()
              + ". Upgrade, or set cistern.pool.path to a directory mounted with dax");
    }
    if (!Foreign.isNativeAccessGranted()) {
      Module module = DaxBacking.class.getModule();
      throw failure(
          device,
          "that needs native access. Start Java with --enable-native-access="
              + (module.isNamed() ? module.getName() : "ALL-UNNAMED"));
    }
    int descriptor = Libc.open(device.path());
    if (descriptor < 0) {
      throw failure(device, "it could not be opened. Let this user read and write it");
    }
    if (!Libc.tryLock(descriptor)) {
      Libc.close(descriptor);
      throw failure(
          device,
          "another pool holds it, in "
              + device.holder()
              + ". Close that pool, or use another device");
    }
    long address = Libc.map(descriptor, length);
    if (address == -1) {
      Libc.close(descriptor);
      throw failure(device, "mmap refused " + length + " bytes. The kernel's log says why");
    }
    return new DaxBacking(device, descriptor, address, length);
  }

  private static IllegalStateException failure(DaxDevice device, String why) {
    return new IllegalStateException("Cannot keep a pool on " + device.path() + ": " + why + ".");
  }

  @Override
  public Chunk obtain(long offset, int bytes) throws IOException {
    return Libc.view(address + offset, bytes);
  }

  @Override
  public boolean isEager() {
    return true;
  }

  @Override
  public void close() {
    Libc.unmap(address, length);
    Libc.close(descriptor);
  }

  @Override
  public String toString() {
    return device.path().toString();
  }
}
