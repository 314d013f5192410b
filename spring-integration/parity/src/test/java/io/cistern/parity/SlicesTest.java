package io.cistern.parity;

import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.parity.harness.App;
import io.cistern.parity.harness.Side;
import io.cistern.parity.shop.Product;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.boot.autoconfigure.AutoConfigurationPackage;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.annotation.Configuration;
import org.springframework.test.annotation.DirtiesContext.HierarchyMode;
import org.springframework.test.context.ContextConfiguration;
import org.springframework.test.context.TestContext;
import org.springframework.test.context.TestContextManager;
import org.springframework.test.context.TestPropertySource;

/** Two {@code @DataJpaTest} classes, each with a context and a database of its own. */
class SlicesTest {
  @Configuration(proxyBeanMethods = false)
  @AutoConfigurationPackage(basePackageClasses = Product.class)
  @EnableCaching
  static class Main {}

  @Boot.JpaSlice
  @ContextConfiguration(classes = Main.class, initializers = Side.Initializer.class)
  @TestPropertySource(properties = "spring.main.banner-mode=off")
  static class First {}

  @TestPropertySource(properties = "second=true")
  static class Second extends First {}

  @ParameterizedTest
  @EnumSource(names = {"CAFFEINE", "STARTER"})
  void eachReadsItsOwnRowsAndOutlivesTheOther(Side side) throws Exception {
    assertThat(side.run(() -> observe(side))).containsExactly("first", "second", "second");
  }

  private static List<String> observe(Side side) {
    TestContext first = new TestContextManager(First.class).getTestContext();
    TestContext second = new TestContextManager(Second.class).getTestContext();
    try {
      String inFirst = insertAndFind(first, "first");
      String inSecond = insertAndFind(second, "second");
      first.markApplicationContextDirty(HierarchyMode.CURRENT_LEVEL);
      if (side == Side.STARTER) {
        // Only the second-level cache has the row now, so a slice without one cannot pass.
        new App(second.getApplicationContext()).sql().update("update product set name = 'hidden'");
      }
      return List.of(inFirst, inSecond, find(second));
    } finally {
      first.markApplicationContextDirty(HierarchyMode.CURRENT_LEVEL);
      second.markApplicationContextDirty(HierarchyMode.CURRENT_LEVEL);
    }
  }

  private static String insertAndFind(TestContext test, String name) {
    new App(test.getApplicationContext())
        .sql()
        .update("insert into product (id, name, price) values (1, ?, 0)", name);
    return find(test);
  }

  private static String find(TestContext test) {
    return new App(test.getApplicationContext()).products().findById(1L).orElseThrow().getName();
  }
}
