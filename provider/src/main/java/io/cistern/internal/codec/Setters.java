package io.cistern.internal.codec;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.reflect.Field;

/**
 * Gives write access to fields. From Java 26 the JDK warns of a setter for a final field, or denies
 * it (JEP 500). It does so when the setter is made, so making all setters while a class is planned
 * means that a denial can never spoil an entry that is already stored.
 */
interface Setters {
  Setters JDK = field -> MethodHandles.lookup().unreflectSetter(field);

  /** Returns the setter of a field that has been made accessible. */
  MethodHandle of(Field field) throws IllegalAccessException;
}
