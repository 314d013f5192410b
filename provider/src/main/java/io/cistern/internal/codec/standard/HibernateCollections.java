package io.cistern.internal.codec.standard;

import io.cistern.internal.codec.graph.Decoder;
import io.cistern.internal.codec.graph.Format;
import io.cistern.internal.codec.graph.FunctionFormat;
import io.cistern.internal.codec.reflect.ViewSnapshots;
import io.cistern.internal.hibernate.HibernateClasses;
import java.io.IOException;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;

/**
 * An entity's collections in portable bytes. Their own fields name a session factory and a query,
 * so forged bytes could make one load rows. Only the elements are written, and come back in a
 * collection of the JDK's. One that was never loaded comes back unloaded, and tied to nothing.
 */
final class HibernateCollections {
  /** Stands for a collection that was never loaded, by its place among Hibernate's classes. */
  private record Unloaded(int kind) {}

  static final Format<?> UNLOADED =
      FunctionFormat.<Object>container(
          Unloaded.class,
          (unloaded, encoder) -> encoder.out().write(((Unloaded) unloaded).kind()),
          HibernateCollections::readUnloaded);

  /** Serves as the {@code writeReplace} method of every such collection. */
  static final MethodHandle REPLACE = replaceHandle();

  private HibernateCollections() {}

  static boolean includes(Class<?> type) {
    return HibernateClasses.COLLECTIONS.contains(type.getName());
  }

  private static MethodHandle replaceHandle() {
    try {
      return MethodHandles.lookup()
          .findStatic(
              HibernateCollections.class,
              "replace",
              MethodType.methodType(Object.class, Object.class));
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("HibernateCollections.replace", e);
    }
  }

  static Object replace(Object collection) throws IOException, ReflectiveOperationException {
    Class<?> type = collection.getClass();
    return (boolean) type.getMethod("wasInitialized").invoke(collection)
        ? ViewSnapshots.of(collection)
        : new Unloaded(HibernateClasses.COLLECTIONS.indexOf(type.getName()));
  }

  private static Object readUnloaded(Decoder decoder) throws IOException {
    String name = HibernateClasses.COLLECTIONS.get(decoder.in().readUnsignedByte());
    try {
      return Class.forName(name, true, decoder.classes().loader()).getConstructor().newInstance();
    } catch (ReflectiveOperationException e) {
      throw new IOException(e);
    }
  }
}
