package io.cistern.internal.settings;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Properties;
import java.util.Random;
import javax.cache.CacheException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SettingsFileTest {
  private static final String CLEAN = "cistern.caches.größe.ttl=10m\ncistern.pool.size=4g\n";

  private static Settings read(byte[] file) throws IOException {
    return new Settings(
        List.of(SettingsFile.read(new ByteArrayInputStream(file), "test.properties")));
  }

  private static Settings read(String file) throws IOException {
    return read(file.getBytes(UTF_8));
  }

  private static void assertSameAsClean(Settings settings) {
    assertThat(settings.ofCache("größe").get(Option.TTL))
        .contains(Optional.of(Duration.ofMinutes(10)));
    assertThat(settings.ofPool(Option.POOL_SIZE).map(Option.POOL_SIZE::parse)).contains(4L << 30);
  }

  @ParameterizedTest
  @CsvSource({
    "UTF-8,false",
    "UTF-8,true",
    "UTF-16LE,true",
    "UTF-16BE,true",
    "UTF-16LE,false",
    "UTF-16BE,false",
    "UTF-32LE,true",
    "ISO-8859-1,false"
  })
  void anyEncoding(Charset charset, boolean marked) throws IOException {
    assertSameAsClean(read(((marked ? "\ufeff" : "") + CLEAN).getBytes(charset)));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "cistern.caches.größe.ttl=10m\r\ncistern.pool.size=4g\r\n",
        "cistern.caches.größe.ttl=10m\rcistern.pool.size=4g",
        "# note\n\n  cistern.caches.größe.ttl = 10 MIN \t\n! note \\\ncistern.pool.size :\u00a04\u00a0GB\u00a0",
        "\"cistern.caches.größe.ttl\"='10m'\nCistern.Pool.Size “4G”",
        "cistern.caches.gro\u0308ße.ttl=10m\ncistern.pool.size=\\\n   4g\ncistern.pool.size=4g"
      })
  void anyLayout(String file) throws IOException {
    assertSameAsClean(read(file));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "C:\\temp\\new",
        "C:\\users\\pool\\",
        "\\\\server\\share\\",
        "D:\\",
        "/mnt/a b/#1"
      })
  void aPathIsTakenAsTypedAndAsPropertiesStoresIt(String path) throws IOException {
    var properties = new Properties();
    properties.setProperty("cistern.pool.path", path);
    properties.setProperty("cistern.caches.größe.ttl", "10m");
    properties.setProperty("cistern.pool.size", "4g");
    var stored = new ByteArrayOutputStream();
    properties.store(stored, null);

    for (Settings settings :
        List.of(read("cistern.pool.path=" + path + "\n" + CLEAN), read(stored.toByteArray()))) {
      assertThat(settings.ofPool(Option.POOL_PATH).map(Setting::value)).contains(path);
      assertSameAsClean(settings);
    }
  }

  @Test
  void aCachesNameMayHoldSpacesColonsAndEscapedEquals() throws IOException {
    assertThat(
            read("cistern.caches.my app:a\\=b.evictable=no")
                .ofCache("my app:a=b")
                .get(Option.EVICTABLE))
        .contains(false);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "pool.size=1g | nearest valid key is 'cistern.pool.size'",
        "cistern.pool.name | no value",
        "cistern.pool.size=2g | contradicts"
      })
  void aBadLineIsNamedByItsNumber(String line, String cause) {
    assertThatThrownBy(() -> read(CLEAN + line))
        .isInstanceOf(CacheException.class)
        .hasMessageContainingAll("test.properties, line 3", cause);
  }

  @Test
  void aLineInLatin1DoesNotGarbleTheLinesInUtf8() throws IOException {
    var file = new ByteArrayOutputStream();
    file.write(CLEAN.getBytes(UTF_8));
    file.write("cistern.caches.café.evictable=no\n".getBytes(ISO_8859_1));

    assertSameAsClean(read(file.toByteArray()));
    assertThat(read(file.toByteArray()).ofCache("café").get(Option.EVICTABLE)).contains(false);

    file.write("cistern.caches.é".getBytes(UTF_8));
    file.write("é.ttl=1s".getBytes(ISO_8859_1));
    assertThatThrownBy(() -> read(file.toByteArray())).hasMessageContainingAll("line 4", "UTF-8");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "<!--~  Licence~-->~<config xmlns='http://www.ehcache.org/v3'/> | Ehcache's XML",
        "\ufeff<?xml version='1.0'?>~<ehcache><cache name='a'/></ehcache> | Ehcache's XML",
        "<infinispan/> | is XML",
        "# Caches~cistern:~  pool:~    size: 4g | YAML",
        "---~spring:~  cache:~    type: jcache | YAML",
        "// Caches~caffeine.jcache {~  default {~  }~} | Caffeine's HOCON",
        "caffeine.jcache.default.policy.maximum.size = 10 | Caffeine's HOCON",
        "{~  \"size\": 4~} | JSON"
      })
  void aFileOfAnotherCacheIsNamedAsSuch(String file, String format) {
    assertThatThrownBy(() -> read(file.replace('~', '\n')))
        .isInstanceOf(CacheException.class)
        .hasMessageContainingAll("test.properties", format, "docs/migrating.md");
  }

  @Test
  void aValueThatLooksLikeAnotherFormatIsOnlyAValue() throws IOException {
    assertSameAsClean(read("cistern.pool.name: {<ehcache>}\n" + CLEAN));
  }

  @Test
  void anEndlessFileIsRefused() {
    var endless =
        new InputStream() {
          @Override
          public int read() {
            return '#';
          }

          @Override
          public int read(byte[] bytes, int offset, int length) {
            Arrays.fill(bytes, offset, offset + length, (byte) '#');
            return length;
          }
        };

    assertThatThrownBy(() -> SettingsFile.read(endless, "endless"))
        .hasMessageContainingAll("endless", "4 MiB");
  }

  @Test
  void damagedFilesAreReadOrRefusedCleanly() throws IOException {
    var random = new Random(1);
    byte[] alphabet = "\\=:u0.*%\"\n \0,-".getBytes(UTF_8);
    int refused = 0;
    for (int i = 0; i < 3000; i++) {
      byte[] file = CLEAN.getBytes(UTF_8);
      for (int damage = 0; damage < 2; damage++) {
        file[random.nextInt(file.length)] =
            random.nextBoolean()
                ? alphabet[random.nextInt(alphabet.length)]
                : (byte) random.nextInt();
      }
      try {
        read(file).ofCache("größe").lifetime();
      } catch (CacheException e) {
        assertThat(e.getMessage()).contains("test.properties").doesNotContain("\n");
        refused++;
      }
    }
    assertThat(refused).isBetween(1, 2999);
  }
}
