package io.cistern.spring;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import java.util.List;
import org.junit.jupiter.api.Test;

/** A package uses only those below it, so there are no cycles. */
class PackageOrderTest {
  private static final List<String> TOP_DOWN =
      List.of(
          "io.cistern.spring",
          "io.cistern.spring.internal.hibernate",
          "io.cistern.spring.internal");

  private static final JavaClasses CLASSES =
      new ClassFileImporter()
          .importUrl(
              CisternAutoConfiguration.class.getProtectionDomain().getCodeSource().getLocation());

  @Test
  void packagesUseOnlyThoseBelowThem() {
    for (int i = 1; i < TOP_DOWN.size(); i++) {
      noClasses()
          .that()
          .resideInAPackage(TOP_DOWN.get(i))
          .should()
          .dependOnClassesThat()
          .resideInAnyPackage(TOP_DOWN.subList(0, i).toArray(String[]::new))
          .check(CLASSES);
    }
  }

  @Test
  void everyPackageHasItsPlaceInTheOrder() {
    noClasses().should().resideOutsideOfPackages(TOP_DOWN.toArray(String[]::new)).check(CLASSES);
  }

  @Test
  void onlyTheWiringKnowsJpaAndHibernate() {
    noClasses()
        .that()
        .resideOutsideOfPackage("io.cistern.spring.internal.hibernate")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("org.hibernate..", "jakarta.persistence..", "org.springframework.orm..")
        .check(CLASSES);
  }
}
