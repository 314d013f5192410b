package io.cistern.benchmarks.run;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.cistern.benchmarks.lab.Results.Recorder;
import io.cistern.benchmarks.subject.KeptStores;
import io.cistern.benchmarks.subject.Spec;
import io.cistern.benchmarks.subject.Store;
import io.cistern.benchmarks.subject.Subject;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Fills a subject in a directory from one thread, closes it, and has a new JVM reopen it. Filling
 * counts only the puts, and reopening all until the first get. Both begin with code that is not yet
 * compiled, as after a deployment.
 */
public final class ReopenRun {
  // Seconds, and then MiB, and bytes for each byte of keys and values.
  public static final String FILL = "fill";
  public static final String CLOSE = "close";
  public static final String REOPEN = "reopen";
  public static final String LIVE_HEAP = "live heap";
  public static final String WRITTEN = "written";

  /** The percentage of a sample of keys that the reopened subject has. */
  public static final String KEPT = "kept";

  static final int VALUE_BYTES = 200;

  /** A key, a value and room for every subject's overhead. It turns a size into a count. */
  static final int ENTRY_BYTES = 256;

  private static final int CHECKED_KEYS = 10_000;

  private ReopenRun() {}

  private static Store<Long, byte[]> open(Subject subject, long bytes, Path directory)
      throws IOException {
    // Ehcache needs about 100 bytes beside each entry.
    long budget = subject == Subject.EHCACHE ? 2 * bytes : bytes;
    Spec<Long, byte[]> spec = Spec.ofBytes(budget, VALUE_BYTES, bytes / ENTRY_BYTES);
    return switch (subject) {
      case EHCACHE -> KeptStores.ehcache(spec, directory);
      case CHRONICLE -> KeptStores.chronicle(spec, directory);
      default -> KeptStores.cistern(spec, directory, "discard");
    };
  }

  /** Measures a subject of this many bytes, in a new directory under a parent. */
  public static void run(Subject subject, long bytes, Path parent, Recorder recorder)
      throws IOException, InterruptedException {
    try (var directory = new ScratchDirectory(parent)) {
      long entries = bytes / ENTRY_BYTES;
      byte[] value = new byte[VALUE_BYTES];
      long writtenBefore = bytesWritten();
      long start;
      long filled;
      try (Store<Long, byte[]> store = open(subject, bytes, directory.path())) {
        start = System.nanoTime();
        for (long key = 0; key < entries; key++) {
          value[0] = (byte) key;
          store.put(key, value);
        }
        filled = System.nanoTime();
      }
      recorder.record(CLOSE, (System.nanoTime() - filled) / 1e9);
      recorder.record(FILL, (filled - start) / 1e9);
      recorder.record(
          WRITTEN,
          (double) (bytesWritten() - writtenBefore) / (entries * (Long.BYTES + VALUE_BYTES)));
      reopenInNewJvm(subject, bytes, directory.path(), recorder);
    }
  }

  /**
   * Returns the bytes that this process has made the kernel send to a disk, as Linux counts them.
   */
  private static long bytesWritten() throws IOException {
    Path counts = Path.of("/proc/self/io");
    return !Files.exists(counts)
        ? 0
        : Files.readAllLines(counts).stream()
            .filter(line -> line.startsWith("write_bytes:"))
            .mapToLong(line -> Long.parseLong(line.replaceAll("\\D", "")))
            .sum();
  }

  private static void reopenInNewJvm(Subject subject, long bytes, Path directory, Recorder recorder)
      throws IOException, InterruptedException {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(ManagementFactory.getRuntimeMXBean().getInputArguments());
    command.addAll(
        List.of(
            "-cp",
            System.getProperty("java.class.path"),
            ReopenRun.class.getName(),
            subject.name(),
            Long.toString(bytes),
            directory.toString()));
    Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    Matcher result = Pattern.compile("reopened (\\d+) (\\d+) (\\d+)").matcher(output);
    if (process.waitFor() != 0 || !result.find()) {
      throw new IOException("Reopening failed: " + output);
    }

    recorder.record(KEPT, 100.0 * Long.parseLong(result.group(3)) / CHECKED_KEYS);
    recorder.record(REOPEN, Long.parseLong(result.group(1)) / 1e9);
    recorder.record(LIVE_HEAP, Long.parseLong(result.group(2)) / (double) (1 << 20));
  }

  /** Reopens a subject, checks a sample of its keys, and prints the time, the heap and the hits. */
  public static void main(String[] arguments) throws IOException {
    long bytes = Long.parseLong(arguments[1]);
    long start = System.nanoTime();
    try (Store<Long, byte[]> store =
        open(Subject.valueOf(arguments[0]), bytes, Path.of(arguments[2]))) {
      long nanos = System.nanoTime() - start;
      int kept = 0;
      for (long key :
          new SplittableRandom(0).longs(CHECKED_KEYS, 0, bytes / ENTRY_BYTES).toArray()) {
        byte[] value = store.get(key);
        if (value != null && value[0] != (byte) key) {
          throw new IllegalStateException("Key " + key + " has a wrong value");
        }
        kept += value == null ? 0 : 1;
      }
      System.gc();
      System.out.println(
          "reopened "
              + nanos
              + " "
              + ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed()
              + " "
              + kept);
    }
  }
}
