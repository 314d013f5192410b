package io.cistern.internal.engine.persist;

import io.cistern.internal.engine.entry.MoveJournal;
import io.cistern.internal.engine.memory.Memory;
import io.cistern.internal.engine.persist.Catalogue.State;
import io.cistern.internal.engine.state.Continuity;
import io.cistern.internal.engine.state.PoolState;
import io.cistern.internal.engine.storage.Storage;
import io.cistern.internal.support.Names;
import java.io.IOException;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A persistent pool's hold on its storage, from the decision whether to trust what is there to the
 * mark of a clean close.
 *
 * <p>The catalogue says that the pool is open before any chunk changes, and that it is closed only
 * once every chunk would survive a reboot. In between, the contents can be trusted only if the
 * process wrote them in an order that survives a kill, and the kernel has kept running.
 */
public final class Persistence {
  /** Keeps a clock that is wildly wrong from overflowing the pool's time. */
  private static final long MAX_DOWNTIME_MILLIS = Duration.ofDays(36_500).toMillis();

  final Storage storage;
  final CatalogueRegion region;
  final Catalogue catalogue;
  final RestartLog log;
  private final PersistenceSettings settings;
  private final SecureRandom random = new SecureRandom();
  private final ClassRegister classes;
  private final MoveJournal journal;
  private final boolean wasKilled;

  /** The length of each chunk that was found. */
  private int[] chunks = {};

  // Guarded by the catalogue.
  private boolean closed;
  private boolean overflowed;

  private Persistence(Storage storage, PersistenceSettings settings) throws IOException {
    this.storage = storage;
    this.settings = settings;
    log = RestartLog.ofPool(storage);
    region = new CatalogueRegion(storage.catalogue());
    journal = region.journal();
    Catalogue found = readIfTrusted();
    catalogue = found == null ? new Catalogue() : found;
    classes = new ClassRegister(catalogue, this::changed);
    wasKilled = found != null && found.state != State.CLOSED;
    if (found == null) {
      catalogue.seed = random.nextLong();
      catalogue.stamp = random.nextLong();
      catalogue.previousStamp = catalogue.stamp;
      catalogue.version = versionOf(settings);
      catalogue.wallMillis = settings.wallClock().getAsLong();
      if (storage.discardChunks() && region.isBlank()) {
        log.warn("starts empty, because its catalogue is missing.");
      }
    } else {
      continueClock();
      findChunks();
    }
    if (settings.keepsAfterCrash() && settings.boot().isEmpty()) {
      log.warn(
          "will be dropped after a crash in spite of after-crash=keep: only Linux tells a crash from a reboot.");
    }
  }

  /**
   * Takes over a storage, and reads its catalogue. Whatever that holds, this does not fail for it.
   */
  public static Persistence open(Storage storage, PersistenceSettings settings) throws IOException {
    try {
      return new Persistence(storage, settings);
    } catch (IOException | RuntimeException | Error e) {
      storage.close();
      throw e;
    }
  }

  private static String versionOf(PersistenceSettings settings) {
    return Catalogue.shorten(Objects.requireNonNullElse(settings.version(), ""));
  }

  private static String show(String version) {
    return version.isEmpty() ? "none" : Names.quote(version);
  }

  private @Nullable Catalogue readIfTrusted() {
    if (region.isBlank()) {
      return null;
    }
    String fault;
    try {
      Catalogue found = region.read();
      if (!found.version.equals(versionOf(settings))) {
        log.info(
            "starts empty, because it was stored under the version %s, and cistern.pool.version is now %s."
                .formatted(show(found.version), show(versionOf(settings))));
        return null;
      }
      fault = faultOfEnd(found);
      if (fault == null) {
        return found;
      }
    } catch (IOException e) {
      fault = e.getMessage();
    }
    log.warn("starts empty, because " + fault + ".");
    return null;
  }

  private @Nullable String faultOfEnd(Catalogue found) {
    if (found.state == State.CLOSED) {
      return null;
    } else if (found.state == State.OPEN || !settings.keepsAfterCrash()) {
      return "it was not closed. Close the cache manager or the pool before the process ends, or run with cistern.pool.after-crash=keep both before a crash and after it";
    }
    return !found.boot.isEmpty() && found.boot.equals(settings.boot())
        ? null
        : "it was not closed, and the machine has been restarted since, or is another";
  }

  /** The pool's time goes on from where it was, by what the wall clock says has passed. */
  private void continueClock() {
    region.applyMoment(catalogue);
    long now = settings.wallClock().getAsLong();
    if (now < catalogue.wallMillis) {
      log.warn(
          "drops its entries that have a deadline, because the clock has gone back by %d ms."
              .formatted(catalogue.wallMillis - now));
    }
    long downtime = now - catalogue.wallMillis;
    for (StoredCache cache : catalogue.caches.values()) {
      cache.deadlinesAreVoid |= downtime < 0 || downtime > MAX_DOWNTIME_MILLIS;
    }
    catalogue.poolMillis += Math.max(0, Math.min(MAX_DOWNTIME_MILLIS, downtime));
    catalogue.wallMillis = now;
  }

  private void findChunks() throws IOException {
    chunks =
        storage.findChunks(
            catalogue.chunkSize,
            catalogue.span,
            stamp -> stamp == catalogue.stamp || stamp == catalogue.previousStamp,
            fault -> log.warn("drops a file: " + fault + "."));
    long missing = catalogue.size - IntStream.of(chunks).asLongStream().sum();
    // A pool that was killed may have been resized since it last wrote its catalogue.
    if (missing > 0 && (!wasKilled || chunks.length == 0 || chunks[0] == 0)) {
      log.warn("lacks %d bytes of its files, and the entries in them.".formatted(missing));
    }
    for (StoredCache cache : List.copyOf(catalogue.caches.values())) {
      cache.idleRuns++;
      cache.entries = wasKilled ? StoredCache.UNKNOWN : cache.entries;
      if (region.isClearing(cache.id)) {
        catalogue.remove(cache); // That completes the clearing.
        if (!wasKilled) {
          log.warn(
              "empties cache %s, which was marked as being cleared when the pool closed."
                  .formatted(cache));
        }
      }
    }
  }

  public ClassRegister classes() {
    return classes;
  }

  /** Returns the secret seed of the pool's hash, which stays the same from run to run. */
  public long seed() {
    return catalogue.seed;
  }

  public Continuity continuity() {
    return new Continuity(catalogue.poolMillis, settings.keepsAfterCrash() ? journal : null);
  }

  /** Returns whether a pool of this size and unit can use the stored extents where they are. */
  public boolean suits(long size, int unit) {
    return chunks.length == 0
        || (unit == catalogue.unit && Memory.chunkSizeFor(size) == catalogue.chunkSize);
  }

  /**
   * Maps the chunks, with as many new ones as a size needs. A memory that comes out larger than
   * that size has to be shrunk.
   */
  public Memory openMemory(long size, int unit) {
    int last = storedChunks() - 1;
    long storedEnd = last < 0 ? 0 : (long) last * catalogue.chunkSize + chunks[last];
    // An end that is not a multiple of the unit is the end of a file that was cut short.
    long span = Math.max(size, storedEnd & -Math.max(unit, 4096));
    return new Memory(storage.backing(Memory.chunkSizeFor(span), catalogue.stamp), span, unit);
  }

  private int storedChunks() {
    int count = chunks.length;
    while (count > 0 && chunks[count - 1] == 0) {
      count--;
    }
    return count;
  }

  /** Marks the pool as open, and parks the extents of its caches. No cache has been created yet. */
  public void recover(PoolState pool) throws IOException {
    Memory memory = pool.memory;
    synchronized (catalogue) {
      catalogue.state = settings.keepsAfterCrash() ? State.OPEN_FOR_RECOVERY : State.OPEN;
      catalogue.boot = settings.boot();
      catalogue.unit = memory.unit();
      catalogue.chunkSize = memory.chunkSize();
      catalogue.span = memory.endOf(memory.chunkCount() - 1);
      catalogue.size = memory.size();
      restamp(false);
    }
    int count = Math.min(storedChunks(), memory.chunkCount());
    new Recovery(pool, catalogue, log)
        .run(Arrays.copyOf(chunks, count), wasKilled ? journal : null);
    journal.clear();
  }

  /** Whenever this is killed, the catalogue accepts the stamp that each chunk then has. */
  private void restamp(boolean closes) throws IOException {
    if (catalogue.stamp != catalogue.previousStamp) {
      storage.stamp(catalogue.stamp, false); // The last run was killed right here.
    }
    catalogue.previousStamp = catalogue.stamp;
    catalogue.stamp = random.nextLong();
    save();
    storage.forceCatalogue();
    storage.stamp(catalogue.stamp, closes);
    catalogue.previousStamp = catalogue.stamp;
    catalogue.state = closes ? State.CLOSED : catalogue.state;
    save();
  }

  /** Drops the chunks and the caches, but not the classes. No chunk may be mapped. */
  void discardContents() throws IOException {
    synchronized (catalogue) {
      catalogue.caches.clear();
      catalogue.state = State.OPEN;
      save();
      storage.discardChunks();
      chunks = new int[0];
    }
  }

  int newSalt() {
    return random.nextInt() | 1;
  }

  /** Stores the catalogue after a change, if a kill is to find it up to date. */
  void changed() {
    if (settings.keepsAfterCrash()) {
      save();
    }
  }

  private void save() {
    synchronized (catalogue) {
      if (!closed && !region.write(catalogue) && !overflowed) {
        overflowed = true;
        log.warn(
            "will start empty next time: the names of its caches and classes take more than the 960 KiB of its catalogue. Set persistent=false for some caches, or destroy them.");
      }
    }
  }

  /** Counts the start or the end of a clearing. A restart during one finds the cache empty. */
  void countClears(StoredCache cache, int change) {
    synchronized (catalogue) {
      cache.clears += change;
      if (!closed && !cache.forgotten) {
        region.setClearing(cache.id, cache.clears > 0);
      }
    }
  }

  /** Notes the pool's time beside the wall clock's. */
  public void noteTime(long poolMillis) {
    synchronized (catalogue) {
      if (!closed && settings.keepsAfterCrash()) {
        region.noteMoment(poolMillis, settings.wallClock().getAsLong(), catalogue.seed);
      }
    }
  }

  /** Marks the pool as closed, and lets go of the storage. Its memory must have been closed. */
  public void close(PoolState pool) {
    long now = pool.now();
    synchronized (catalogue) {
      try {
        catalogue.size = pool.memory.size();
        catalogue.poolMillis = now;
        catalogue.wallMillis = settings.wallClock().getAsLong();
        restamp(true);
        storage.forceCatalogue();
      } catch (IOException | RuntimeException e) {
        log.warn("could not be written out, and may start empty next time: " + e);
      } finally {
        abandon();
      }
    }
  }

  /** Lets go of the storage as it is, as a kill would. */
  public void abandon() {
    synchronized (catalogue) {
      if (!closed) {
        closed = true;
        storage.close();
      }
    }
  }
}
