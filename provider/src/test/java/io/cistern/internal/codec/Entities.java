package io.cistern.internal.codec;

import java.io.Serializable;
import java.util.HashSet;
import java.util.Objects;
import java.util.Set;
import java.util.function.Supplier;

/** Serializable classes below plain superclasses, as entities are below a mapped superclass. */
@SuppressWarnings("serial")
public final class Entities implements Supplier<Object> {
  abstract static class Identified {
    Object id;

    @Override
    public final boolean equals(Object other) {
      return other instanceof Identified that && Objects.equals(id, that.id);
    }

    @Override
    public final int hashCode() {
      return Objects.hashCode(id);
    }
  }

  abstract static class Audited extends Identified {
    long version;
    Object attachment = "from the constructor";
    transient String scratch = "from the constructor";
  }

  static class Product extends Audited implements Serializable {
    final String name;
    final Set<Product> related = new HashSet<>();

    Product(Object id, String name) {
      this.id = id;
      this.name = name;
    }

    @Override
    public String toString() {
      return id + " " + name;
    }
  }

  @Override
  public Object get() {
    return new Product(5L, "tea");
  }
}
