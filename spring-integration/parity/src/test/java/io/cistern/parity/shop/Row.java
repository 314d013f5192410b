package io.cistern.parity.shop;

import jakarta.persistence.Id;
import jakarta.persistence.MappedSuperclass;

/** The usual base class of entities. Neither it nor they are {@code Serializable}. */
@MappedSuperclass
public abstract class Row {
  @Id private Long id;
  private String name;

  public Long getId() {
    return id;
  }

  public String getName() {
    return name;
  }
}
