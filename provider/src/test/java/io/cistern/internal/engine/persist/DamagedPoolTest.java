package io.cistern.internal.engine.persist;

import static io.cistern.internal.engine.Bytes.fill;
import static io.cistern.internal.engine.Bytes.key;
import static io.cistern.internal.engine.Bytes.present;
import static io.cistern.internal.engine.Bytes.value;
import static io.cistern.internal.engine.persist.Place.MIB;
import static java.time.Duration.ofHours;
import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.ByteCache;
import io.cistern.Pool;
import io.cistern.internal.engine.Engine;
import io.cistern.internal.engine.PoolValidator;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Fuzzes the reader of a pool's files. Whatever they hold, the pool opens, its structures are
 * sound, every hit is the value that was last put, and a loss is logged.
 */
@EnabledOnOs(OS.LINUX)
class DamagedPoolTest {
  private static final int ROUNDS = Boolean.getBoolean("soak") ? 500 : 16;
  private static final int KEYS = 4000;
  private static final int FILE_HEADER = 4096;
  private static final List<String> CACHES = List.of("plain", "timed");

  @RegisterExtension final Place place = new Place();

  private final Map<String, byte[][]> expected = new HashMap<>();
  private Path older;
  private Path foreign;

  enum Damage {
    FLIPPED_BITS,
    SMALL_NUMBERS,
    TAGS,
    RANDOM_BYTES,
    ZEROS,
    COPIED_BYTES,
    CATALOGUE,
    CUT_SHORT,
    GROWN,
    DELETED,
    SWAPPED,
    OLDER_FILE,
    FOREIGN_FILE
  }

  private static ByteCache create(Pool pool, String name) {
    return name.equals("timed")
        ? pool.newCache(name).ttl(ofHours(1)).create()
        : pool.newCache(name).create();
  }

  /** Puts, replaces and removes the same keys in both caches, and notes what they then hold. */
  private void use(SplittableRandom random, int operations) {
    Pool pool = place.open();
    for (String name : CACHES) {
      ByteCache cache = create(pool, name);
      for (int i = 0; i < operations; i++) {
        int key = random.nextInt(KEYS);
        if (random.nextInt(6) == 0) {
          cache.remove(key(key));
        } else {
          cache.put(
              key(key),
              value(key, 1 + random.nextInt(key % 200 == 0 ? 60_000 : 400), random.nextInt()));
        }
      }
    }
  }

  private void note(Pool pool) {
    for (String name : CACHES) {
      try (ByteCache cache = create(pool, name)) {
        expected.put(
            name,
            IntStream.range(0, KEYS).mapToObj(key -> cache.get(key(key))).toArray(byte[][]::new));
      }
    }
  }

  /** Leaves a pool that is full, so that it has chains, and two other pools to take files from. */
  private Path prepare(boolean killed) throws IOException {
    place.size = 2 * MIB;
    place.keepsAfterCrash = true;
    Path own = place.path;
    place.path = own.resolveSibling("foreign");
    use(new SplittableRandom(1), 8000);
    place.close();
    foreign = place.path;
    place.path = own;
    use(new SplittableRandom(1), 8000);
    place.close();
    older = place.copyOf(own);
    use(new SplittableRandom(2), 8000);
    if (killed) {
      place.kill();
    }
    place.close();
    Path pristine = place.copyOf(place.path);
    note(place.open());
    place.close();
    return pristine;
  }

  @ParameterizedTest
  @EnumSource
  void damageCostsEntriesAndNothingElse(Damage damage) throws IOException {
    long lost = 0;
    for (boolean killed : List.of(false, true)) {
      Path pristine = prepare(killed);
      for (int seed = 0; seed < ROUNDS; seed++) {
        place.path = place.copyOf(pristine);
        place.warnings.clear();
        apply(damage, new SplittableRandom(seed));
        try {
          long lostNow = openAndCheck();
          // After a kill, nobody knows how many entries there should be.
          assertThat(lostNow == 0 || killed || !place.warnings.isEmpty())
              .as("the loss of %d is logged", lostNow)
              .isTrue();
          lost += lostNow;
        } catch (RuntimeException | AssertionError e) {
          throw new AssertionError("Seed %d, killed: %s".formatted(seed, killed), e);
        }
        Place.delete(place.path);
      }
      Place.delete(foreign);
    }
    assertThat(lost > 0).isEqualTo(damage != Damage.GROWN);
  }

  /** Returns the entries that are missing. Then it empties the pool, which must stay empty. */
  private long openAndCheck() throws IOException {
    Engine pool = place.open();
    long lost = 0;
    List<ByteCache> caches = CACHES.stream().map(name -> create(pool, name)).toList();
    for (int i = 0; i < caches.size(); i++) {
      byte[][] values = expected.get(CACHES.get(i));
      for (int key = 0; key < KEYS; key++) {
        byte[] found = caches.get(i).get(key(key));
        if (found != null && !Arrays.equals(found, values[key])) {
          throw new AssertionError("Key " + key + " has a wrong value");
        }
        lost += found == null && values[key] != null ? 1 : 0;
      }
    }
    PoolValidator.validate(pool);
    for (ByteCache cache : caches) {
      IntStream.range(0, KEYS).forEach(key -> cache.remove(key(key)));
      fill(cache, KEYS, KEYS + 2500, 100);
    }
    Path damaged = place.path;
    place.kill();
    Place.delete(damaged);
    Engine again = place.open();
    CACHES.forEach(name -> assertThat(present(create(again, name), 0, KEYS)).isZero());
    place.close();
    return lost;
  }

  private void apply(Damage damage, SplittableRandom random) throws IOException {
    String name =
        List.of("cistern.00000", "cistern.00001", "cistern.catalogue").get(random.nextInt(3));
    Path any = place.path.resolve(name);
    switch (damage) {
      case CUT_SHORT ->
          Files.write(
              any, Arrays.copyOf(Files.readAllBytes(any), random.nextInt(1 << random.nextInt(21))));
      case GROWN -> Files.write(any, value(0, random.nextInt(100_000)), StandardOpenOption.APPEND);
      case DELETED -> Files.delete(any);
      case SWAPPED ->
          Files.write(
              any, Files.readAllBytes(place.path.resolve("cistern.0000" + random.nextInt(2))));
      case OLDER_FILE -> Files.write(any, Files.readAllBytes(older.resolve(name)));
      case FOREIGN_FILE -> Files.write(any, Files.readAllBytes(foreign.resolve(name)));
      default -> {
        Path file =
            place.path.resolve(
                damage == Damage.CATALOGUE
                    ? "cistern.catalogue"
                    : "cistern.0000" + random.nextInt(2));
        ByteBuffer bytes = ByteBuffer.wrap(Files.readAllBytes(file)).order(ByteOrder.LITTLE_ENDIAN);
        for (int left =
                1 << random.nextInt(damage == Damage.CATALOGUE || damage == Damage.TAGS ? 4 : 11);
            left > 0;
            left--) {
          change(damage, bytes, random);
        }
        Files.write(file, bytes.array());
      }
    }
  }

  private static void change(Damage damage, ByteBuffer bytes, SplittableRandom random) {
    int length = 8 * (1 + random.nextInt(1 << random.nextInt(10)));
    int at = FILE_HEADER + 8 * random.nextInt((bytes.capacity() - FILE_HEADER - length) / 8);
    switch (damage) {
      case SMALL_NUMBERS ->
          bytes.putInt(at + 4 * random.nextInt(2), random.nextInt(1 << random.nextInt(19)));
      case RANDOM_BYTES -> bytes.put(at, value(random.nextLong(), length));
      case ZEROS -> bytes.put(at, new byte[length]);
      case COPIED_BYTES ->
          bytes.put(
              at,
              bytes,
              FILE_HEADER + 8 * random.nextInt((bytes.capacity() - FILE_HEADER - length) / 8),
              length);
      case TAGS -> flip(bytes, placeInAHeader(bytes, random), random);
      case CATALOGUE ->
          flip(
              bytes,
              List.of(0, 4 << 10, 96 << 10, 128 << 10, 1088 << 10).get(random.nextInt(5))
                  + random.nextInt(1 << random.nextInt(8)),
              random);
      default -> flip(bytes, at + random.nextInt(8), random);
    }
  }

  /** Returns a place in the header of some extent, or in the last bytes, which chain it. */
  private static int placeInAHeader(ByteBuffer bytes, SplittableRandom random) {
    List<Integer> starts = new ArrayList<>();
    int at = FILE_HEADER + (bytes.getInt(FILE_HEADER) == 0 ? 8 : 0);
    for (int size = 1; size > 0 && at < bytes.capacity() - 56; at += size) {
      starts.add(at);
      size = ((bytes.getInt(at) & ((1 << 26) - 1)) + 7) & -8;
    }
    return starts.get(random.nextInt(starts.size()))
        + (random.nextBoolean() ? random.nextInt(4) : random.nextInt(-8, 56));
  }

  private static void flip(ByteBuffer bytes, int at, SplittableRandom random) {
    bytes.put(at, (byte) (bytes.get(at) ^ (1 << random.nextInt(8))));
  }
}
