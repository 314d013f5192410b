package io.cistern.redis;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import java.util.List;
import org.junit.jupiter.api.Test;

/** A package uses only those below it, so there are no cycles. */
class PackageOrderTest {
  private static final List<String> TOP_DOWN =
      List.of("io.cistern.redis", "io.cistern.redis.internal");

  private static final JavaClasses CLASSES =
      new ClassFileImporter()
          .importUrl(RedisTierProvider.class.getProtectionDomain().getCodeSource().getLocation());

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
  void hibernateIsKnownOnlyAsRegionRules() {
    noClasses()
        .should()
        .dependOnClassesThat()
        .haveNameMatching(
            "org\\.hibernate\\..*|io\\.cistern\\.internal\\.hibernate\\.(?!RegionRules$).*")
        .check(CLASSES);
  }
}
