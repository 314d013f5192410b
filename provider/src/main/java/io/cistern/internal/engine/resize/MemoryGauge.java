package io.cistern.internal.engine.resize;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads how much memory is left for this process from Linux: the tightest of the machine and of
 * every control group that the process is in. A group's usage includes page cache, so its inactive
 * file pages count as available.
 *
 * <p>A version 2 group has two limits. At {@code memory.max} the kernel kills a process, and above
 * {@code memory.high} it throttles the whole group, so the lower one counts.
 */
public final class MemoryGauge {
  /**
   * One look at the memory, in bytes.
   *
   * @param available what is left of the limit; negative for a group that is over it
   * @param stalled the percentage of the last ten seconds in which some task waited for memory
   * @param source the file that states the limit
   */
  public record Reading(long limit, long available, double stalled, String source) {}

  /** The names that one version of control groups gives to things. */
  private record Version(
      String line, String mount, List<String> limits, String usage, String inactive) {}

  private static final Version V2 =
      new Version(
          "0::",
          "sys/fs/cgroup",
          List.of("memory.max", "memory.high"),
          "memory.current",
          "inactive_file");
  private static final Version V1 =
      new Version(
          "\\d+:(?:\\w+,)*memory(?:,\\w+)*:",
          "sys/fs/cgroup/memory",
          List.of("memory.limit_in_bytes"),
          "memory.usage_in_bytes",
          "total_inactive_file");

  private final Path root;

  /** Creates a gauge of the system whose {@code proc} and {@code sys} are under {@code root}. */
  public MemoryGauge(Path root) {
    this.root = root;
  }

  /** Returns a reading, or nothing if the system has none of the files. */
  public Optional<Reading> read() {
    double stalled = stalled();
    List<Reading> readings = new ArrayList<>();
    Path machine = root.resolve("proc/meminfo");
    long total = number(machine, "MemTotal: +") << 10;
    long available = number(machine, "MemAvailable: +") << 10;
    if (total > 0 && available >= 0) {
      readings.add(new Reading(total, available, stalled, nameOf(machine)));
    }
    for (Version version : List.of(V2, V1)) {
      for (Path group : groups(version)) {
        readings.addAll(readGroup(group, version, stalled));
      }
    }
    return readings.stream().min(Comparator.comparingLong(Reading::available));
  }

  /** Returns a reading for each limit that the group sets. */
  private List<Reading> readGroup(Path group, Version version, double stalled) {
    long usage = number(group.resolve(version.usage), "");
    long inactive = Math.max(0, number(group.resolve("memory.stat"), version.inactive + " "));
    List<Reading> readings = new ArrayList<>();
    for (String name : version.limits) {
      Path file = group.resolve(name);
      long limit = number(file, "");
      if (limit > 0 && usage >= 0) {
        long available = limit - Math.max(0, usage - inactive);
        readings.add(new Reading(limit, available, stalled, nameOf(file)));
      }
    }
    return readings;
  }

  /**
   * Returns the worst pressure of the machine and the groups. The machine's figure is an average
   * over its busy processors, so one throttled group on a large host hardly shows in it.
   */
  private double stalled() {
    double worst = pressure(root.resolve("proc/pressure/memory"));
    for (Path group : groups(V2)) {
      worst = Math.max(worst, pressure(group.resolve("memory.pressure")));
    }
    return worst;
  }

  /** Returns the directories of the process's group and of each group above it. */
  private List<Path> groups(Version version) {
    Path mount = root.resolve(version.mount);
    // In a container the path may be the host's, and the mount then is the group itself.
    Path group =
        find(root.resolve("proc/self/cgroup"), version.line + "/+(.*)")
            .map(path -> mount.resolve(path).normalize())
            .filter(path -> path.startsWith(mount))
            .orElse(mount);
    List<Path> groups = new ArrayList<>();
    for (; group != null && group.startsWith(mount); group = group.getParent()) {
      groups.add(group);
    }
    return groups;
  }

  private String nameOf(Path file) {
    return "/" + root.relativize(file).toString().replace(File.separatorChar, '/');
  }

  private static double pressure(Path file) {
    return find(file, "some avg10=(\\d+\\.\\d+)").map(Double::parseDouble).orElse(0.0);
  }

  /** Returns the number after a label at the start of a line, or -1 if it cannot be read. */
  private static long number(Path file, String label) {
    return find(file, label + "(\\d{1,18})\\b").map(Long::parseLong).orElse(-1L);
  }

  private static Optional<String> find(Path file, String pattern) {
    try {
      Matcher matcher = Pattern.compile("(?m)^" + pattern).matcher(Files.readString(file));
      return matcher.find() ? Optional.of(matcher.group(1)) : Optional.empty();
    } catch (IOException absent) {
      return Optional.empty();
    }
  }
}
