package io.cistern.internal.engine.memory;

import io.cistern.internal.support.LinuxFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A persistent-memory character device, as sysfs describes it.
 *
 * @param alignment what the length of a mapping must be a multiple of
 */
public record DaxDevice(Path path, long size, long alignment) {
  private static final int FILE_TYPE = 0xF000;
  private static final int CHARACTER_DEVICE = 0x2000;
  private static final long USUAL_ALIGNMENT = 2L << 20;

  /** Returns the device at a path, or nothing if the path is anything else. */
  public static Optional<DaxDevice> at(Path path) throws IOException {
    if (!Files.exists(path)
        || !path.getFileSystem().supportedFileAttributeViews().contains("unix")
        || ((Integer) Files.getAttribute(path, "unix:mode") & FILE_TYPE) != CHARACTER_DEVICE) {
      return Optional.empty();
    }
    return describe(path, (Long) Files.getAttribute(path, "unix:rdev"), Path.of("/sys"));
  }

  /** Looks up a character device's number, in Linux's packing of major and minor. */
  static Optional<DaxDevice> describe(Path path, long number, Path sysfs) throws IOException {
    long major = (number >>> 8 & 0xFFF) | (number >>> 32 & 0xFFFF_F000L);
    long minor = (number & 0xFF) | (number >>> 12 & 0xFFFF_FF00L);
    Path node = sysfs.resolve("dev/char/" + major + ":" + minor);
    Path subsystem = node.resolve("subsystem");
    if (!Files.exists(subsystem) || !subsystem.toRealPath().endsWith("dax")) {
      return Optional.empty();
    }
    Path align =
        sysfs.resolve("bus/dax/devices").resolve(node.toRealPath().getFileName()).resolve("align");
    long alignment = Files.exists(align) ? readNumber(align) : USUAL_ALIGNMENT;
    return Optional.of(new DaxDevice(path, readNumber(node.resolve("size")), alignment));
  }

  /** Returns who has locked the device, as far as the kernel's list of locks shows it. */
  String holder() {
    try {
      Pattern lock =
          Pattern.compile(
              "FLOCK +ADVISORY +WRITE +(\\d+) +\\w+:\\w+:"
                  + Files.getAttribute(path, "unix:ino")
                  + " ");
      Matcher found = lock.matcher(LinuxFiles.read("/proc/locks").orElse(""));
      return found.find() ? "process " + found.group(1) : "a process in another container";
    } catch (IOException e) {
      return "an unknown process";
    }
  }

  private static long readNumber(Path file) throws IOException {
    return Long.decode(Files.readString(file).strip());
  }
}
