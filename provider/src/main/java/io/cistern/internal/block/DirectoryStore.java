package io.cistern.internal.block;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.cistern.block.BlockStore;
import io.cistern.block.Score;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Arrays;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Blocks as files, in format 1. Stores outlive releases, so this layout never changes.
 *
 * <pre>
 * FORMAT                  "cistern-blocks 1\n"
 * sha256/2c/2cf2...24.0d  the contents alone; named by score and type, in hexadecimal
 * sha1/aa/aaf4...4d.0d
 * tmp/                    files on their way in
 * </pre>
 *
 * <p>A file is written and synced under {@code tmp}, and then renamed, so a block's name never
 * leads to part of it. Each directory on the way to it is synced before the write returns.
 */
public final class DirectoryStore implements BlockStore {
  private static final byte[] FORMAT = "cistern-blocks 1\n".getBytes(US_ASCII);
  private static final Set<String> HARMLESS = Set.of("tmp", "lost+found");
  private static final int SHA_1_DIGITS = 40;

  private final Path root;

  /** The directories known to be synced. One that another thread has created may not be yet. */
  private final Set<Path> durable = ConcurrentHashMap.newKeySet();

  private DirectoryStore(Path root) {
    this.root = root;
  }

  public static BlockStore open(Path directory) throws IOException {
    var store = new DirectoryStore(directory.toAbsolutePath().normalize());
    store.checkFormat();
    return store;
  }

  private void checkFormat() throws IOException {
    create(root);
    durable.add(root);
    // List before reading FORMAT, since a process that creates the store writes FORMAT first.
    boolean occupied;
    try (Stream<Path> files = Files.list(root)) {
      occupied = files.anyMatch(file -> !HARMLESS.contains(file.getFileName().toString()));
    }
    byte[] format = contentsOf(root.resolve("FORMAT"), FORMAT.length + 1);
    if (format == null && !occupied) {
      replace(root.resolve("FORMAT"), FORMAT);
    } else if (format == null) {
      throw new IOException(root + " holds files but no block store. Choose an empty directory.");
    } else if (!Arrays.equals(format, FORMAT)) {
      throw new IOException(
          root + " is not a block store of format 1. Open it with the release that made it.");
    }
  }

  @Override
  public byte @Nullable [] read(Score score, int type) throws IOException {
    Path file = fileOf(score, type);
    byte[] contents = contentsOf(file, BlockLimits.MAX_BLOCK_SIZE + 1);
    if (contents != null && contents.length > BlockLimits.MAX_BLOCK_SIZE) {
      throw new IOException(file + " is larger than any block. Write the block again.");
    }
    return contents;
  }

  @Override
  public void write(Score score, int type, byte[] contents) throws IOException {
    if (contents.length > BlockLimits.MAX_BLOCK_SIZE || !score.matches(contents)) {
      throw new IllegalArgumentException(
          "These %d bytes are not block %s. Give up to 64 MiB, with their own score."
              .formatted(contents.length, score));
    }
    Path file = fileOf(score, type);
    if (Arrays.equals(contentsOf(file, contents.length + 1), contents)) {
      // The file is there, but whoever renamed it may not have synced its directory yet.
      makeDurable(parentOf(file));
      SyncedFiles.sync(parentOf(file));
    } else {
      replace(file, contents);
    }
  }

  private Path fileOf(Score score, int type) {
    BlockLimits.checkType(type);
    String digits = score.toString();
    return root.resolve(digits.length() == SHA_1_DIGITS ? "sha1" : "sha256")
        .resolve(digits.substring(0, 2))
        .resolve("%s.%02x".formatted(digits, type));
  }

  private static byte @Nullable [] contentsOf(Path file, int most) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      return in.readNBytes(most);
    } catch (NoSuchFileException absent) {
      return null;
    }
  }

  private void replace(Path file, byte[] contents) throws IOException {
    makeDurable(parentOf(file));
    Path temporary =
        Files.createDirectories(root.resolve("tmp")).resolve(UUID.randomUUID().toString());
    try {
      SyncedFiles.create(temporary, contents);
      Files.move(temporary, file, StandardCopyOption.ATOMIC_MOVE);
    } finally {
      Files.deleteIfExists(temporary);
    }
    SyncedFiles.sync(parentOf(file));
  }

  /** Makes a directory of the store durable, whoever created it. */
  private void makeDurable(Path directory) throws IOException {
    if (!durable.contains(directory)) {
      makeDurable(parentOf(directory));
      Files.createDirectories(directory);
      SyncedFiles.sync(parentOf(directory));
      durable.add(directory);
    }
  }

  private static void create(Path directory) throws IOException {
    if (!Files.isDirectory(directory)) {
      create(parentOf(directory));
      Files.createDirectories(directory);
      SyncedFiles.sync(parentOf(directory));
    }
  }

  private static Path parentOf(Path path) throws IOException {
    Path parent = path.getParent();
    if (parent == null) {
      throw new NoSuchFileException(path.toString());
    }
    return parent;
  }
}
