package io.cistern.internal.codec.graph;

import io.cistern.internal.codec.CodecException;
import io.cistern.internal.codec.Input;
import io.cistern.internal.codec.Output;
import io.cistern.internal.codec.Tag;
import io.cistern.internal.codec.reflect.DecodeBudget;
import org.jspecify.annotations.Nullable;

/**
 * The only code that writes or reads a reference to a class.
 *
 * <p>A reference is a number: one byte for the first 150 or so, two for the next 4,096. What the
 * numbers mean is up to the subclass. Every object of a format and every descriptor of a Java
 * stream passes through here, which makes this the place to admit a class.
 */
public abstract class ClassTable {
  /** From this tag on, a tag holds the low bits of a number whose high bits follow. */
  private static final int WIDE_TAG = 0xE0;

  private static final int WIDE_TAGS = 0x100 - WIDE_TAG;
  private static final int NARROW_IDS = WIDE_TAG - Tag.CLASS;

  /** Returns the loader in which names resolve. */
  public abstract ClassLoader loader();

  public abstract ClassPlan planOf(Class<?> type);

  public abstract int numberOf(ClassPlan plan);

  /** Returns null if the number stands for no class. */
  public abstract @Nullable ClassPlan planAt(long number);

  /** Returns whether a Java stream needs a full descriptor, as the reader's class may differ. */
  public abstract boolean needsDescriptor(ClassPlan plan);

  /** Returns the class that a full descriptor in a Java stream names. */
  public Class<?> resolve(String name) throws ClassNotFoundException {
    return Class.forName(name, false, loader());
  }

  /** Throws if the writer's instances of the class lack fields that this process expects. */
  public void checkCurrent(Class<?> type) {}

  /** Throws if dynamic proxies are not allowed. A reader has no class yet, and passes null. */
  public void checkProxy(@Nullable Class<?> proxy) {}

  /** Returns what decoding may cost, or null if the bytes are this process's own. */
  public @Nullable DecodeBudget budget() {
    return null;
  }

  /** Writes a reference, whose first byte is {@link Tag#CLASS} or above. */
  public final void write(ClassPlan plan, Output out) {
    int number = numberOf(plan);
    int wide = number - NARROW_IDS;
    if (wide < 0) {
      out.write(Tag.CLASS + number);
    } else {
      out.write(WIDE_TAG + wide % WIDE_TAGS);
      out.writeVarLong(wide / WIDE_TAGS);
    }
  }

  public final ClassPlan read(Input in) {
    int tag = in.readUnsignedByte();
    long number = (long) tag - Tag.CLASS;
    if (tag >= WIDE_TAG) {
      number += (long) in.readVarInt() * WIDE_TAGS;
    }
    ClassPlan plan = number < 0 ? null : planAt(number);
    if (plan == null) {
      throw CodecException.damaged("they name a class that this cache manager never wrote");
    }
    return plan;
  }
}
