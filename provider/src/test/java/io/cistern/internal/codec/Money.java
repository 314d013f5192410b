package io.cistern.internal.codec;

import io.cistern.serial.Serializer;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Is a task, which the built-in serializer refuses, so a copy proves that its serializer ran. */
public class Money implements Runnable {
  final long cents;

  Money(long cents) {
    this.cents = cents;
  }

  @Override
  public final boolean equals(Object other) {
    return other instanceof Money money && cents == money.cents;
  }

  @Override
  public final int hashCode() {
    return Long.hashCode(cents);
  }

  @Override
  public void run() {}

  /** Refuses debts, to have a way to fail. */
  public static class AsCents implements Serializer<Money> {
    @Override
    public Class<Money> type() {
      return Money.class;
    }

    @Override
    public void write(Money money, OutputStream out) throws IOException {
      if (money.cents < 0) {
        throw new IOException("no debts");
      }
      new DataOutputStream(out).writeLong(money.cents);
    }

    @Override
    public Money read(ByteBuffer in, ClassLoader loader) {
      return new Money(in.getLong());
    }

    @Override
    public boolean isCanonical() {
      return true;
    }
  }

  /** Returns a loader that registers the named serializers as services. */
  static URLClassLoader registering(Path directory, String... serializers) throws IOException {
    Path services = Files.createDirectories(directory.resolve("META-INF/services"));
    Files.write(services.resolve(Serializer.class.getName()), List.of(serializers));
    return new URLClassLoader(new URL[] {directory.toUri().toURL()}, Money.class.getClassLoader());
  }
}
