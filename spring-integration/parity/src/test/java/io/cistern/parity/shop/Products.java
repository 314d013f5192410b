package io.cistern.parity.shop;

import jakarta.persistence.Tuple;
import java.util.List;
import java.util.Optional;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.data.domain.Page;
import org.springframework.data.domain.Pageable;
import org.springframework.data.domain.ScrollPosition;
import org.springframework.data.domain.Slice;
import org.springframework.data.domain.Window;
import org.springframework.data.jpa.repository.EntityGraph;
import org.springframework.data.jpa.repository.JpaRepository;
import org.springframework.data.jpa.repository.Query;
import org.springframework.data.util.Streamable;

public interface Products extends JpaRepository<Product, Long> {
  /** A closed projection. */
  interface Named {
    String getName();
  }

  /** An open projection, which holds the entity and a way to the application's beans. */
  interface Labelled {
    @Value("#{target.name + ' at ' + target.price}")
    String getLabel();
  }

  record Offer(String name, int price) {}

  @Cacheable("dearer")
  Page<Product> findByPriceGreaterThan(int price, Pageable page);

  @Cacheable("named")
  Optional<Product> findByName(String name);

  Slice<Product> findSliceBy(Pageable page);

  Window<Product> findFirst2ByOrderById(ScrollPosition position);

  Streamable<Product> findStreamableByOrderById();

  <T> List<T> findByOrderById(Class<T> projection);

  @EntityGraph(attributePaths = {"tags", "maker"})
  Product findWholeById(long id);

  @Query("select p.name as name, p.price as price from Product p order by p.id")
  List<Tuple> tuples();

  @Query("select p.name, p.price from Product p order by p.id")
  List<Object[]> columns();
}
