package io.cistern.internal.engine.storage;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.nio.file.attribute.UserPrincipal;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a pool's files to one user. What they hold is deserialized, so whoever can write them can
 * run code in the process. A file system without POSIX permissions is not checked.
 */
final class OwnerOnly {
  private static final Set<PosixFilePermission> FILE = PosixFilePermissions.fromString("rw-------");
  private static final Set<PosixFilePermission> DIRECTORY =
      PosixFilePermissions.fromString("rwx------");

  /** For files that are never read. */
  static final OwnerOnly UNCHECKED = new OwnerOnly(null);

  /** Null where there are no POSIX permissions. */
  private final @Nullable UserPrincipal user;

  private OwnerOnly(@Nullable UserPrincipal user) {
    this.user = user;
  }

  /** Creates a directory if only it is missing, and throws if anybody else could write to it. */
  static OwnerOnly of(Path directory) throws IOException {
    boolean posix = isPosix(directory);
    try {
      if (!Files.exists(directory)) {
        Files.createDirectory(directory, attributes(posix, DIRECTORY));
      }
    } catch (FileAlreadyExistsException ignored) {
      // Another process has just made it, and the lock will decide between the two.
    } catch (NoSuchFileException e) {
      throw new IllegalArgumentException(
          "Neither the pool's path %s nor its parent exists. Create the parent, or correct cistern.pool.path."
              .formatted(directory),
          e);
    }
    if (!Files.isDirectory(directory)) {
      throw new IllegalArgumentException(
          "The pool's path %s is not a directory. Set cistern.pool.path to a directory or a /dev/dax device."
              .formatted(directory));
    }
    var rules = new OwnerOnly(posix ? userOfProcess(directory) : null);
    rules.check(
        directory.toRealPath(),
        "Set cistern.pool.path to a directory in it that does not exist yet, or run chmod go-w on one of your own");
    return rules;
  }

  private static boolean isPosix(Path path) {
    return path.getFileSystem().supportedFileAttributeViews().contains("posix");
  }

  private static FileAttribute<?>[] attributes(
      boolean posix, Set<PosixFilePermission> permissions) {
    return posix
        ? new FileAttribute<?>[] {PosixFilePermissions.asFileAttribute(permissions)}
        : new FileAttribute<?>[0];
  }

  /** In a container the user often has no name, so this looks at who owns a new file. */
  private static UserPrincipal userOfProcess(Path directory) throws IOException {
    Path probe = Files.createTempFile(directory, "cistern-", ".tmp");
    try {
      return Files.getOwner(probe);
    } finally {
      Files.delete(probe);
    }
  }

  /** Throws if a device can be written by more than its owner. */
  static void checkDevice(Path device) throws IOException {
    if (isPosix(device)) {
      new OwnerOnly(Files.getOwner(device))
          .check(device.toRealPath(), "Make this user its owner, and run chmod 600 on it");
    }
  }

  /** Opens a file of the pool's, and creates it if it is missing. */
  RandomAccessFile open(Path file) throws IOException {
    try {
      Files.createFile(file, attributes(isPosix(file), FILE));
    } catch (FileAlreadyExistsException e) {
      checkFile(file);
      if (user != null) {
        Files.setPosixFilePermissions(file, FILE);
      }
    }
    // Unlike a channel, this is not closed by an interrupt.
    return new RandomAccessFile(file.toFile(), "rw");
  }

  private void checkFile(Path file) throws IOException {
    String cure = "Delete it, which costs only cached entries";
    if (!Files.isRegularFile(file, LinkOption.NOFOLLOW_LINKS)) {
      throw refusal(file, "is not a regular file", cure);
    }
    check(file, cure);
  }

  private void check(Path path, String cure) throws IOException {
    if (user == null) {
      return;
    }
    PosixFileAttributes found =
        Files.readAttributes(path, PosixFileAttributes.class, LinkOption.NOFOLLOW_LINKS);
    Set<PosixFilePermission> permissions = found.permissions();
    if (!found.owner().equals(user)) {
      throw refusal(
          path,
          "belongs to %s, and this process runs as %s"
              .formatted(found.owner().getName(), user.getName()),
          cure);
    } else if (permissions.contains(PosixFilePermission.GROUP_WRITE)
        || permissions.contains(PosixFilePermission.OTHERS_WRITE)) {
      throw refusal(
          path,
          "can be written by other users (%s)"
              .formatted(PosixFilePermissions.toString(permissions)),
          cure);
    }
  }

  private static IllegalStateException refusal(Path path, String fault, String cure) {
    return new IllegalStateException(
        "A persistent pool deserializes what it finds, so it refuses %s, which %s. %s."
            .formatted(path, fault, cure));
  }
}
