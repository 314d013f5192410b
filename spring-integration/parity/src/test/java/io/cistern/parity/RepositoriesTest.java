package io.cistern.parity;

import static io.cistern.parity.Result.equal;
import static io.cistern.parity.Result.looks;
import static io.cistern.parity.Result.looksIn;
import static io.cistern.parity.Shared.APP;
import static io.cistern.parity.harness.App.outcome;

import io.cistern.parity.harness.App;
import io.cistern.parity.harness.Difference;
import io.cistern.parity.shop.Product;
import io.cistern.parity.shop.Products;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.hibernate.Hibernate;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.springframework.cache.Cache;
import org.springframework.data.domain.Page;
import org.springframework.data.domain.PageImpl;
import org.springframework.data.domain.PageRequest;
import org.springframework.data.domain.Pageable;
import org.springframework.data.domain.ScrollPosition;
import org.springframework.data.domain.Sort;
import org.springframework.data.util.Streamable;
import org.springframework.data.web.PagedModel;

/** Spring Data's repositories, and the entities and other types that they return. */
class RepositoriesTest {
  private static final Pageable FIRST_TWO = PageRequest.of(0, 2, Sort.by("id"));

  private static List<String> names(Streamable<Product> products) {
    return products.map(Product::getName).toList();
  }

  @Test
  void aRepositoryCachesEachPage() {
    APP.agree(
        List.of(List.of("tea", "jam"), List.of("new"), "tea"),
        app -> {
          Products products = app.products();
          products.findByPriceGreaterThan(0, FIRST_TWO);
          products.findByName("tea");
          app.sql().update("update product set name = 'new'");
          return List.of(
              names(products.findByPriceGreaterThan(0, FIRST_TWO)),
              names(products.findByPriceGreaterThan(0, FIRST_TWO.next())),
              products.findByName("tea").orElseThrow().getName());
        });
  }

  @TestFactory
  Stream<DynamicTest> pages() {
    return Stream.of(
        equal("an empty page", Page::empty),
        equal(
            "a page of a subList",
            () -> new PageImpl<>(List.of(1, 2, 3).subList(0, 2), FIRST_TWO, 3)),
        equal("a paged model", () -> new PagedModel<>(new PageImpl<>(List.of("a")))),
        looks("an unpaged page", Page::empty, page -> page.getPageable().isUnpaged(), true),
        looks("no sort", Sort::unsorted, Sort::isUnsorted, true),
        looksIn(
            "a page of entities",
            app -> app.products().findAll(FIRST_TWO),
            page -> List.of(names(page), page.getTotalElements(), page.nextPageable()),
            List.of(List.of("tea", "jam"), 3L, FIRST_TWO.next())),
        looksIn(
            "a mapped page",
            app -> app.products().findAll(FIRST_TWO).map(each -> new Customer(each.getName())),
            Page::getContent,
            List.of(new Customer("tea"), new Customer("jam"))),
        looksIn(
            "a slice",
            app -> app.products().findSliceBy(FIRST_TWO),
            slice -> List.of(names(slice), slice.hasNext()),
            List.of(List.of("tea", "jam"), true)),
        looksIn(
            "a window",
            app -> app.products().findFirst2ByOrderById(ScrollPosition.offset()),
            window -> List.of(names(window), window.positionAt(1)),
            List.of(List.of("tea", "jam"), ScrollPosition.offset(1))),
        looksIn(
            "a streamable",
            app -> app.products().findStreamableByOrderById(),
            RepositoriesTest::names,
            List.of("tea", "jam", "oil")));
  }

  @TestFactory
  Stream<DynamicTest> projections() {
    return Stream.of(
        looksIn(
            "a closed projection",
            app -> app.products().findByOrderById(Products.Named.class),
            all -> all.get(0).getName(),
            "tea"),
        looksIn(
            "an open projection",
            app -> app.products().findByOrderById(Products.Labelled.class),
            all -> all.get(0).getLabel(),
            "tea at 10"),
        looksIn(
            "a record",
            app -> app.products().findByOrderById(Products.Offer.class),
            all -> all.get(0),
            new Products.Offer("tea", 10)),
        looksIn("tuples", app -> app.products().tuples(), all -> all.get(0).get("price"), 10),
        looksIn(
            "columns",
            app -> app.products().columns(),
            all -> List.of(all.get(0)),
            List.of("tea", 10)),
        looksIn(
            "rows from JDBC",
            app -> app.sql().queryForList("select name from product order by id"),
            rows -> rows.get(0).get("name"),
            "tea"));
  }

  @TestFactory
  Stream<DynamicTest> entities() {
    return Stream.of(
        looksIn(
            "with inherited fields and unloaded associations",
            RepositoriesTest::tea,
            tea -> List.of(tea.getId(), tea.getName(), tea.getPrice(), tea.getMaker().getId()),
            List.of(1L, "tea", 10, 1L)),
        looksIn(
            "a reference that the method loaded",
            app ->
                app.inTransaction(
                    () -> {
                      Product tea = app.products().getReferenceById(1L);
                      Hibernate.initialize(tea);
                      return tea;
                    }),
            Product::getName,
            "tea"),
        looksIn(
            "an entity's collection",
            app -> app.products().findWholeById(1).getTags(),
            List::copyOf,
            List.of("green")),
        looksIn(
            "with fetched associations",
            app -> app.products().findWholeById(1),
            RepositoriesTest::associations,
            List.of("green", "Acme")),
        looksIn(
            "with associations that the method loaded",
            app ->
                app.inTransaction(
                    () -> {
                      Product tea = tea(app);
                      associations(tea);
                      return tea;
                    }),
            RepositoriesTest::associations,
            List.of("green", "Acme")));
  }

  @Test
  void aCachedEntityCanBeSaved() {
    APP.agree(
        List.of(11, 1),
        app -> {
          app.memo().get(1, () -> app.products().findWholeById(1));
          Product hit = app.memo().get(1, Product::new);
          hit.setPrice(11);
          app.products().save(hit);
          return List.of(
              app.sql().queryForObject("select price from product where id = 1", Integer.class),
              app.sql().queryForObject("select count(*) from product_tags", Integer.class));
        });
  }

  @Test
  void aCollectionThatTheFirstCallerLoadsAfterwardsIsMissingFromAHit() {
    APP.differ(
        Difference.LAZY_ASSOCIATIONS,
        "green",
        "LazyInitializationException",
        app -> loadedAfterwards(app, () -> makerless(app), tea -> tea.getTags().get(0)));
  }

  @Test
  void aCacheThatStoresByReferenceSeesACollectionLoadedAfterwards() {
    APP.agree(
        List.of("green"),
        app -> {
          Cache cache = app.cache("references");
          app.inTransaction(() -> cache.get(1, () -> makerless(app)).getTags().size());
          return List.copyOf(cache.get(1, Product.class).getTags());
        });
  }

  @Test
  void aProxyThatTheFirstCallerLoadsAfterwardsIsLoadedInAHit() {
    APP.agree(
        "Acme", app -> loadedAfterwards(app, () -> tea(app), tea -> tea.getMaker().getName()));
  }

  private static Object loadedAfterwards(
      App app, Supplier<Product> method, Function<Product, String> association) {
    app.inTransaction(() -> association.apply(app.memo().get(1, method)));
    return outcome(() -> association.apply(app.memo().get(1, method)));
  }

  /** An entity that holds a lazy proxy is kept by reference. This one holds none, and is copied. */
  private static Product makerless(App app) {
    app.sql().update("update product set maker_id = null");
    return tea(app);
  }

  private static Product tea(App app) {
    return app.products().findById(1L).orElseThrow();
  }

  private static List<String> associations(Product product) {
    return List.of(product.getTags().get(0), product.getMaker().getName());
  }
}
