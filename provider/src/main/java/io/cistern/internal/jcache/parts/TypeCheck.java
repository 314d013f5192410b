package io.cistern.internal.jcache.parts;

import static java.util.Objects.requireNonNull;

import io.cistern.internal.codec.Scalars;
import io.cistern.internal.support.Names;

/** Keeps keys and values of the wrong type out of a cache whose configuration names its types. */
public final class TypeCheck<K, V> {
  private final String cache;
  private final Class<?> keyType;
  private final Class<?> valueType;

  public TypeCheck(String cache, Class<K> keyType, Class<V> valueType) {
    this.cache = cache;
    this.keyType = Scalars.boxed(keyType);
    this.valueType = Scalars.boxed(valueType);
  }

  /** Throws {@code NullPointerException} or {@code ClassCastException} if either is unfit. */
  public void check(K key, V value) {
    check(keyType, key, "key");
    check(valueType, value, "value");
  }

  private void check(Class<?> type, Object object, String role) {
    if (!type.isInstance(requireNonNull(object, role))) {
      throw new ClassCastException(
          "The %s type of cache %s is %s, not %s."
              .formatted(
                  role, Names.quote(cache), type.getTypeName(), object.getClass().getTypeName()));
    }
  }
}
