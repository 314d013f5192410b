package io.cistern.parity;

import java.util.List;
import java.util.Objects;

/** What Lombok makes of {@code @Value}: final fields, no plain constructor, not serializable. */
final class Customer {
  private final String name;
  private final List<String> phones;

  Customer(String name, String... phones) {
    this.name = Objects.requireNonNull(name, "name is marked non-null but is null");
    this.phones = List.of(phones);
  }

  public String getName() {
    return name;
  }

  public List<String> getPhones() {
    return phones;
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof Customer that && name.equals(that.name) && phones.equals(that.phones);
  }

  @Override
  public int hashCode() {
    return (59 + name.hashCode()) * 59 + phones.hashCode();
  }

  @Override
  public String toString() {
    return "Customer(name=" + name + ", phones=" + phones + ")";
  }
}
