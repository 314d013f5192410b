package io.cistern.internal.support;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A map from users' keys to elements, whose changes never run the keys' own code. Each hash has an
 * immutable list of elements. Readers take no lock and compare the keys themselves. Changes name
 * elements by identity, and the caller must make them one at a time.
 */
public final class KeyMap<E> {
  private final Map<Integer, List<E>> byHash = new ConcurrentHashMap<>();
  private final Function<E, Object> keyOf;

  public KeyMap(Function<E, Object> keyOf) {
    this.keyOf = keyOf;
  }

  /** Returns the element of an {@linkplain Keys#equal equal} key, or null. */
  public @Nullable E find(int hash, Object key) {
    for (E element : withHash(hash)) {
      if (Keys.equal(key, keyOf.apply(element))) {
        return element;
      }
    }
    return null;
  }

  public List<E> withHash(int hash) {
    return byHash.getOrDefault(hash, List.of());
  }

  /** Returns a live view of the elements, grouped by hash. */
  public Collection<List<E>> groups() {
    return byHash.values();
  }

  /**
   * Takes one element out and puts another in, where either may be null. That is one step, so a
   * reader never misses a key that is being replaced. Returns by how much the map grew.
   */
  public int replace(int hash, @Nullable E out, @Nullable E in) {
    var group = new ArrayList<>(withHash(hash));
    int before = group.size();
    group.remove(out);
    if (in != null) {
      group.add(in);
    }
    if (group.isEmpty()) {
      byHash.remove(hash);
    } else {
      byHash.put(hash, List.copyOf(group));
    }
    return group.size() - before;
  }

  public void clear() {
    byHash.clear();
  }
}
