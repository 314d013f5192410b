package io.cistern.internal.jcache.store;

import io.cistern.internal.hibernate.RegionRules;
import io.cistern.internal.support.Names;
import io.cistern.internal.support.Warnings;
import java.lang.reflect.Field;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Warns when many keys of one cache share a hash code, once for each class that is to blame.
 *
 * <p>Frameworks wrap the application's objects in keys of their own, so two of the keys are
 * compared part by part, down to the parts that differ and yet hash alike. The warning names
 * classes, and never shows a key.
 */
public final class KeyCollisions {
  /** Well-spread hashes do not get this many alike, even among a billion keys. */
  private static final int TOO_MANY = 16;

  private static final int MAX_DEPTH = 8;
  private static final String SPRING_KEY = "org.springframework.cache.interceptor.SimpleKey";

  private final String cache;
  private final RegionRules rules;

  /** Names, since a class would keep its loader. */
  private final Set<String> reported = ConcurrentHashMap.newKeySet(0);

  public KeyCollisions(String cache) {
    this.cache = cache;
    rules = RegionRules.of(cache);
  }

  /** Returns whether to look into this many keys with one hash. Each doubling is worth one look. */
  public static boolean isSuspicious(int keys) {
    return keys >= TOO_MANY && Integer.bitCount(keys) == 1;
  }

  /** Takes two different keys out of {@code count} with one hash. Call it under no shared lock. */
  public void report(Object key, Object other, int count) {
    Class<?> culprit = culprit(key, other, 0);
    if (reported.add(culprit.getName())) {
      String within =
          culprit == key.getClass()
              ? ""
              : ", in keys of class " + Names.quote(key.getClass().getName());
      new Warnings(cache)
          .warn(
              ("has %d keys with the same hash code, so each lookup compares them one by one. The"
                      + " cause is the hashCode of %s%s. %s")
                  .formatted(
                      count, Names.quote(culprit.getName()), within, cure(culprit, key, other)),
              null);
    }
  }

  private Class<?> culprit(Object one, Object other, int depth) {
    List<?> parts = partsOf(one);
    List<?> otherParts = partsOf(other);
    for (int i = 0; i < Math.min(parts.size(), otherParts.size()) && depth < MAX_DEPTH; i++) {
      Object part = parts.get(i);
      Object otherPart = otherParts.get(i);
      if (part != null && otherPart != null && collide(part, otherPart)) {
        return culprit(part, otherPart, depth + 1);
      }
    }
    return one.getClass();
  }

  private static boolean collide(Object one, Object other) {
    try {
      return one.hashCode() == other.hashCode() && !one.equals(other);
    } catch (RuntimeException e) {
      return false; // The key's own methods may never call these, so the put must not fail.
    }
  }

  private List<?> partsOf(Object key) {
    Class<?> type = key.getClass();
    String contents = type.getName().equals(SPRING_KEY) ? "params" : rules.idFieldOf(type);
    if (contents != null) {
      Object inner = read(key, contents);
      return inner instanceof Object[] several ? Arrays.asList(several) : Arrays.asList(inner);
    } else if (type.isRecord()) {
      return Arrays.stream(type.getRecordComponents())
          .map(part -> read(key, part.getName()))
          .toList();
    }
    return key instanceof List<?> list ? Arrays.asList(list.toArray()) : List.of();
  }

  private static @Nullable Object read(Object owner, String name) {
    try {
      Field field = owner.getClass().getDeclaredField(name);
      return field.trySetAccessible() ? field.get(owner) : null;
    } catch (ReflectiveOperationException e) {
      return null; // The warning then names the outer class.
    }
  }

  private String cure(Class<?> culprit, Object key, Object other) {
    String name = culprit.getName();
    boolean sameIds =
        rules.idFieldOf(culprit) != null
            && Objects.deepEquals(partsOf(key).toArray(), partsOf(other).toArray());
    String known = rules.cureForCollisions(culprit, sameIds, field -> read(key, field));
    if (known != null) {
      return known;
    } else if (name.equals(SPRING_KEY)) {
      return "It combines the method's arguments too simply for these values. Join them into a"
          + " string, as in @Cacheable(key = \"#a + ':' + #b\").";
    } else if (Set.class.isAssignableFrom(culprit) || Map.class.isAssignableFrom(culprit)) {
      return "It only adds up the hash codes of the elements. Use a string of the sorted elements"
          + " as the key.";
    } else if (name.startsWith("java.")) {
      return "It cannot tell these values apart. Use a string made from them as the key.";
    }
    return "Give that class a hashCode that mixes all the fields that its equals compares, or use an"
        + " id or a string as the key.";
  }
}
