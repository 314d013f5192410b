package io.cistern.internal.engine.persist;

import io.cistern.internal.support.LinuxFiles;
import io.cistern.internal.support.Names;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * What a persistent pool is opened with.
 *
 * @param version contents that were stored under another are dropped
 * @param wallClock like {@link System#currentTimeMillis}; it measures the time between two runs
 * @param boot names this boot of the machine, or is empty where that cannot be told
 */
public record PersistenceSettings(
    @Nullable String version, boolean keepsAfterCrash, LongSupplier wallClock, String boot) {
  /** Creates the settings for this machine. */
  public PersistenceSettings(
      @Nullable String version, boolean keepsAfterCrash, LongSupplier wallClock) {
    this(
        version,
        keepsAfterCrash,
        wallClock,
        LinuxFiles.read("/proc/sys/kernel/random/boot_id").orElse(""));
  }

  @Override
  public String toString() {
    return "persistent with version %s and after-crash %s"
        .formatted(
            version == null ? "none" : Names.quote(version), keepsAfterCrash ? "keep" : "discard");
  }
}
