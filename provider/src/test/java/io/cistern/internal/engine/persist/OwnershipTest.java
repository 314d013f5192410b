package io.cistern.internal.engine.persist;

import static io.cistern.internal.engine.Bytes.key;
import static io.cistern.internal.engine.Bytes.value;
import static io.cistern.internal.engine.persist.Place.MIB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.cistern.Pool;
import io.cistern.internal.engine.ChildJvm;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** One process at a time has a persistent pool, and one user its files. */
@EnabledOnOs(OS.LINUX)
class OwnershipTest {
  @RegisterExtension final Place place = new Place();

  static final class Visitor {
    public static void main(String[] arguments) {
      try (Pool pool =
          Pool.builder()
              .size(MIB)
              .path(Path.of(arguments[0]))
              .persistent(Boolean.parseBoolean(arguments[1]))
              .open()) {
        System.out.println("opened " + pool.size());
      } catch (IllegalStateException e) {
        System.out.println(e.getMessage());
      }
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aSecondPoolFailsAndNamesTheHolder(boolean persistent) throws IOException {
    place.open().newCache("c").create().put(key(1), value(1, 1));
    String pid = Long.toString(ProcessHandle.current().pid());

    // The attempt from this process comes first, since it must not release the lock.
    assertThatThrownBy(
            () -> Pool.builder().size(MIB).path(place.path).persistent(persistent).open())
        .isInstanceOf(IllegalStateException.class)
        .hasMessageContainingAll("another pool of this process", pid);
    assertThat(
            ChildJvm.run(Visitor.class, List.of(), place.path.toString(), "" + persistent).output())
        .contains("is held by process " + pid + " on ", place.path.toString());

    assertThat(place.reopen().newCache("c").create().get(key(1))).isEqualTo(value(1, 1));
  }

  @Test
  void theDirectoryAndItsFilesAreTheOwnersAlone() throws IOException {
    place.open();

    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(place.path)))
        .isEqualTo("rwx------");
    assertThat(Place.filesIn(place.path))
        .hasSize(10)
        .allSatisfy(
            file ->
                assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(file)))
                    .isEqualTo("rw-------"));
  }

  @ParameterizedTest
  @CsvSource({
    "., rwxrwx---",
    "., rwx---rwx",
    "cistern.catalogue, rw-rw----",
    "cistern.00003, rw----rw-"
  })
  void whatAnotherUserCouldHaveWrittenIsRefusedAndLeftAlone(String name, String permissions)
      throws IOException {
    place.open().newCache("c").create().put(key(1), value(1, 1));
    place.close();
    Path path = place.path.resolve(name).normalize();
    var before = Files.getPosixFilePermissions(path);
    Files.setPosixFilePermissions(path, PosixFilePermissions.fromString(permissions));

    assertThatThrownBy(place::open)
        .isInstanceOf(IllegalStateException.class)
        .hasMessageContainingAll(path.toString(), "other users", permissions);

    Files.setPosixFilePermissions(path, before);
    assertThat(place.open().newCache("c").create().get(key(1))).isEqualTo(value(1, 1));
  }

  @ParameterizedTest
  @ValueSource(strings = {".", "cistern.00000"})
  void whatBelongsToAnotherUserIsRefused(String name) throws IOException {
    assumeTrue(System.getProperty("user.name").equals("root"), "Only root can give a file away");
    place.open();
    place.close();

    Files.setAttribute(place.path.resolve(name), "unix:uid", 12345);

    assertThatThrownBy(place::open)
        .isInstanceOf(IllegalStateException.class)
        .hasMessageContaining("belongs to 12345");
  }

  @Test
  void aLinkInPlaceOfAFileIsNotFollowed() throws IOException {
    place.open();
    place.close();
    Path precious = Files.writeString(place.path.resolve("precious"), "text");
    Files.delete(place.path.resolve("cistern.00000"));
    Files.createSymbolicLink(place.path.resolve("cistern.00000"), precious);

    assertThatThrownBy(place::open).hasMessageContaining("is not a regular file");
    assertThat(precious).hasContent("text");
  }

  @Test
  void aPoolWithNoPlaceIsRefused() {
    assertThatThrownBy(() -> Pool.builder().persistent(true).open())
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining("cistern.pool.path");
    place.path = place.path.resolve("deeper");
    assertThatThrownBy(place::open)
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining("nor its parent");
  }
}
