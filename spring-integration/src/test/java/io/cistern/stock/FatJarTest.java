package io.cistern.stock;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.jcache.CisternCachingProvider;
import io.cistern.spring.CisternAutoConfiguration;
import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.CRC32;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.loader.launch.JarLauncher;

/** Runs an application from Boot's executable jar, where a settings file has a nested URI. */
class FatJarTest {
  /** What {@code spring-boot-starter-cache} and the provider bring, short of a logging library. */
  private static final Pattern LIBRARIES =
      Pattern.compile(
          "(spring-(aop|beans|context|context-support|core|expression|jcl)"
              + "|spring-boot(-autoconfigure|-cache)?|commons-logging|micrometer-(commons|observation)"
              + "|cache-api|hash4j)-\\d.*\\.jar");

  @TempDir Path directory;

  @ParameterizedTest(name = "with the starter: {0}")
  @CsvSource({"false, JCacheCacheManager", "true, SpringCacheManager"})
  void itReadsItsSettingsAndWritesNothingToStderr(boolean starter, String manager)
      throws Exception {
    Path errors = directory.resolve("stderr");
    var command =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-jar",
                build(starter).toString(),
                "--spring.main.log-startup-info=false",
                "--spring.main.banner-mode=off",
                "--logging.level.io.cistern=warn",
                "--spring.cache.cache-names=prices",
                "--spring.cache.jcache.config=classpath:shop-cache.properties")
            .redirectError(errors.toFile());
    command.environment().keySet().removeIf(name -> name.matches(".*JAVA.*_OPTIONS"));

    Process process = command.start();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    process.waitFor();

    assertThat(errors).content().isEmpty();
    assertThat(output.strip()).isEqualTo(manager + " Price[cents=250] in 3145728 bytes");
  }

  private Path build(boolean starter) throws Exception {
    Path jar = directory.resolve("an application.jar");
    try (var out = new ZipOutputStream(Files.newOutputStream(jar));
        FileSystem launcher = FileSystems.newFileSystem(home(JarLauncher.class))) {
      String manifest =
          "Manifest-Version: 1.0\nMain-Class: %s\nStart-Class: %s\n"
              .formatted(JarLauncher.class.getName(), PackagedApplication.class.getName());
      add(out, "META-INF/MANIFEST.MF", manifest.getBytes(UTF_8));
      addTree(out, "", launcher.getPath("/"), name -> name.matches("(org|META-INF/services)/.*"));
      add(out, "BOOT-INF/classes/", new byte[0]);
      addTree(
          out,
          "BOOT-INF/classes/",
          home(PackagedApplication.class),
          name -> name.matches(".*(PackagedApplication|shop-cache).*"));
      add(out, "BOOT-INF/lib/provider.jar", jarOf(CisternCachingProvider.class));
      if (starter) {
        add(out, "BOOT-INF/lib/starter.jar", jarOf(CisternAutoConfiguration.class));
      }
      for (Path library : libraries()) {
        add(out, "BOOT-INF/lib/" + library.getFileName(), Files.readAllBytes(library));
      }
    }
    return jar;
  }

  private static List<Path> libraries() {
    return Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
        .map(Path::of)
        .filter(path -> LIBRARIES.matcher(path.getFileName().toString()).matches())
        .toList();
  }

  /** Before the build has packaged a module, its classes are a folder. */
  private static byte[] jarOf(Class<?> member) throws Exception {
    if (!Files.isDirectory(home(member))) {
      return Files.readAllBytes(home(member));
    }
    var bytes = new ByteArrayOutputStream();
    try (var out = new ZipOutputStream(bytes)) {
      addTree(out, "", home(member), name -> true);
    }
    return bytes.toByteArray();
  }

  private static Path home(Class<?> type) throws Exception {
    return Path.of(type.getProtectionDomain().getCodeSource().getLocation().toURI());
  }

  private static void addTree(
      ZipOutputStream out, String prefix, Path root, Predicate<String> wanted) throws IOException {
    try (Stream<Path> files = Files.walk(root)) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        String name = root.relativize(file).toString().replace(File.separatorChar, '/');
        if (wanted.test(name)) {
          add(out, prefix + name, Files.readAllBytes(file));
        }
      }
    }
  }

  /** Boot's launcher reads a nested jar only if it is not compressed. */
  private static void add(ZipOutputStream out, String name, byte[] content) throws IOException {
    var checksum = new CRC32();
    checksum.update(content);
    var entry = new ZipEntry(name);
    entry.setMethod(ZipEntry.STORED);
    entry.setSize(content.length);
    entry.setCrc(checksum.getValue());
    out.putNextEntry(entry);
    out.write(content);
  }
}
