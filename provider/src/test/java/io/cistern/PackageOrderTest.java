package io.cistern;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import io.cistern.block.BlockCache;
import io.cistern.block.BlockStore;
import io.cistern.jcache.CisternCachingProvider;
import java.lang.module.ModuleDescriptor;
import java.lang.module.ModuleFinder;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

/** A package uses only those below it, apart from the entry points that wire things up. */
class PackageOrderTest {
  private static final List<String> TOP_DOWN =
      List.of(
          "io.cistern.internal.jcache",
          "io.cistern.internal.jcache.ops",
          "io.cistern.internal.jcache.parts",
          "io.cistern.internal.jcache.writebehind",
          "io.cistern.internal.jcache.event",
          "io.cistern.internal.jcache.management",
          "io.cistern.internal.jcache.host",
          "io.cistern.internal.jcache.store.pool",
          "io.cistern.internal.jcache.store.heap",
          "io.cistern.internal.jcache.store",
          "io.cistern.internal.codec.portable",
          "io.cistern.internal.codec.standard",
          "io.cistern.internal.codec.object",
          "io.cistern.internal.codec.jdk",
          "io.cistern.internal.codec.graph",
          "io.cistern.internal.codec.heap",
          "io.cistern.internal.codec.reflect",
          "io.cistern.internal.codec",
          "io.cistern.internal.hibernate",
          "io.cistern.internal.settings",
          "io.cistern.internal.block",
          "io.cistern.internal.lock",
          "io.cistern.internal.engine",
          "io.cistern.internal.engine.persist",
          "io.cistern.internal.engine.write",
          "io.cistern.internal.engine.resize",
          "io.cistern.internal.engine.lease",
          "io.cistern.internal.engine.read",
          "io.cistern.internal.engine.space",
          "io.cistern.internal.engine.state",
          "io.cistern.internal.engine.forecast",
          "io.cistern.internal.engine.expiry",
          "io.cistern.internal.engine.policy",
          "io.cistern.internal.engine.index",
          "io.cistern.internal.engine.hot",
          "io.cistern.internal.engine.entry",
          "io.cistern.internal.engine.extent",
          "io.cistern.internal.engine.storage",
          "io.cistern.internal.engine.memory",
          "io.cistern.internal.report",
          "io.cistern.internal.support",
          "io.cistern.jcache",
          "io.cistern.block",
          "io.cistern.serial",
          "io.cistern");

  private static final JavaClasses CLASSES =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("io.cistern");

  @Test
  void packagesUseOnlyThoseBelowThem() {
    for (int i = 1; i < TOP_DOWN.size(); i++) {
      noClasses()
          .that()
          .resideInAPackage(TOP_DOWN.get(i))
          .and()
          .doNotBelongToAnyOf(
              Pool.class, CisternCachingProvider.class, BlockCache.class, BlockStore.class)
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
  void internalPackagesHaveNoCycles() {
    slices().matching("io.cistern.internal.(**)").should().beFreeOfCycles().check(CLASSES);
  }

  @Test
  void theEngineKnowsNothingOfJCacheOrObjects() {
    noClasses()
        .that()
        .resideInAPackage("io.cistern.internal.engine..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("javax.cache..", "io.cistern.jcache", "io.cistern.serial")
        .check(CLASSES);
  }

  @Test
  void theModuleExportsThePublicPackagesAndNoOther() throws Exception {
    Path classes = Path.of(Pool.class.getProtectionDomain().getCodeSource().getLocation().toURI());
    ModuleDescriptor module =
        ModuleFinder.of(classes).find("io.cistern").orElseThrow().descriptor();

    assertThat(module.exports())
        .flatMap(ModuleDescriptor.Exports::targets)
        .containsOnly("io.cistern.redis", "io.cistern.spring");
    assertThat(module.exports())
        .filteredOn(export -> !export.isQualified())
        .map(ModuleDescriptor.Exports::source)
        .containsExactlyInAnyOrderElementsOf(
            TOP_DOWN.stream().filter(name -> !name.contains(".internal.")).toList());
  }
}
