package io.cistern.parity.shop;

import jakarta.persistence.ElementCollection;
import jakarta.persistence.Entity;
import jakarta.persistence.FetchType;
import jakarta.persistence.ManyToOne;
import java.util.ArrayList;
import java.util.List;
import org.hibernate.annotations.Cache;
import org.hibernate.annotations.CacheConcurrencyStrategy;

@Entity
@Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
public class Product extends Row {
  private int price;

  @ManyToOne(fetch = FetchType.LAZY)
  private Maker maker;

  @ElementCollection private List<String> tags = new ArrayList<>();

  public int getPrice() {
    return price;
  }

  public void setPrice(int price) {
    this.price = price;
  }

  public Maker getMaker() {
    return maker;
  }

  public List<String> getTags() {
    return tags;
  }
}
