package io.cistern.internal.codec.graph;

import io.cistern.internal.codec.CodecException;
import io.cistern.internal.codec.Input;
import io.cistern.internal.codec.Scalars;
import io.cistern.internal.codec.Tag;
import io.cistern.internal.codec.reflect.DecodeBudget;
import io.cistern.internal.codec.reflect.HashCosts;
import io.cistern.internal.codec.reflect.SerialReflection;
import java.io.IOException;
import java.lang.invoke.MethodHandle;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Reads one object graph, the mirror of {@link Encoder}.
 *
 * <p>It trusts no count in the bytes. Every element of every container has a tag of its own, so all
 * the counts of a value together cannot exceed its length, which bounds what damage can allocate.
 */
public abstract class Decoder {
  private final ClassTable classes;
  private final Input in;

  /** Every object by its handle, kept only if the value holds a reference. */
  private final @Nullable List<@Nullable Object> objects;

  /** Null unless the objects are kept and the bytes are untrusted. */
  private final @Nullable HashCosts hashCosts;

  private int elementsLeft;
  private int depth;
  private int currentHandle;

  protected Decoder(ClassTable classes, Input in) {
    this.classes = classes;
    this.in = in;
    this.elementsLeft = in.remaining();
    this.objects = skip(Tag.SHARED) ? new ArrayList<>() : null;
    DecodeBudget budget = objects == null ? null : classes.budget();
    this.hashCosts = budget == null ? null : new HashCosts(budget, in);
  }

  /** Reads the Java section that follows a {@link Tag#JAVA}. */
  protected abstract @Nullable Object readWithJava() throws IOException;

  public Input in() {
    return in;
  }

  public ClassTable classes() {
    return classes;
  }

  /** Returns whether the next object may hold one of those that are still being read. */
  public boolean mayLeadBack() {
    return objects != null && in.peekUnsignedByte() >= Tag.CLASS;
  }

  /** Consumes the next byte if it is {@code tag}. */
  public final boolean skip(int tag) {
    boolean found = in.peekUnsignedByte() == tag;
    if (found) {
      in.advance(1);
    }
    return found;
  }

  public @Nullable Object readObject() throws IOException {
    if (in.peekUnsignedByte() < Tag.CLASS) {
      return readClassless();
    }
    int enclosing = currentHandle;
    ClassPlan plan = enter();
    Object value = Objects.requireNonNull(plan.format()).read(this);
    return leave(plan, value, enclosing);
  }

  /** Reads an object that can be null only if the bytes are damaged. */
  public Object readNonNull() throws IOException {
    return Objects.requireNonNull(readObject(), "a part is missing");
  }

  /** Reads how many objects follow. */
  public int readElementCount() {
    int count = in.readCount();
    elementsLeft -= count;
    if (elementsLeft < 0) {
      throw CodecException.damaged("they promise more elements than they have bytes");
    }
    return count;
  }

  /** Reads what {@link Encoder#writeElements} wrote. */
  public @Nullable Object[] readElements() throws IOException {
    @Nullable Object[] elements = new Object[readElementCount()];
    for (int i = 0; i < elements.length; i++) {
      elements[i] = readObject();
    }
    return elements;
  }

  /** Lets the parts of the object being read refer to it, and returns it. */
  public <T> T created(T object) {
    if (objects != null) {
      objects.set(currentHandle, object);
    }
    return object;
  }

  private @Nullable Object readClassless() throws IOException {
    long start = hashCosts == null ? 0 : hashCosts.total();
    int tag = in.readUnsignedByte();
    Object value;
    if (Scalars.isScalarTag(tag)) {
      value = Scalars.read(tag, in);
    } else if (tag == Tag.NULL) {
      return null;
    } else if (tag == Tag.REFERENCE && objects != null) {
      return readReference(objects);
    } else if (tag == Tag.JAVA) {
      value = readWithJava();
    } else {
      throw CodecException.damaged("an object is missing");
    }
    if (objects != null) {
      if (hashCosts != null) {
        hashCosts.begin(objects.size(), start);
        hashCosts.end(objects.size(), value);
      }
      objects.add(value);
    }
    return value;
  }

  private @Nullable Object readReference(List<@Nullable Object> byHandle) {
    int handle = in.readVarInt();
    Object value = byHandle.get(handle);
    if (hashCosts != null) {
      hashCosts.refer(handle, value);
    }
    return value;
  }

  // enter and leave are separate methods to keep the stack frame of recursive readObject small.
  private ClassPlan enter() {
    ClassPlan plan = classes.read(in);
    if (plan.format() == null) {
      classes.checkCurrent(plan.type());
      throw CodecException.damaged("a class is out of place");
    } else if (++depth > Encoder.MAX_DEPTH) {
      throw CodecException.damaged("they are nested too deeply");
    }
    if (objects != null) {
      currentHandle = objects.size();
      objects.add(null);
      if (hashCosts != null) {
        hashCosts.begin(currentHandle, hashCosts.total());
      }
    }
    return plan;
  }

  private @Nullable Object leave(ClassPlan plan, Object value, int enclosing) throws IOException {
    MethodHandle readResolve = plan.readResolve();
    Object resolved = readResolve == null ? value : SerialReflection.substitute(readResolve, value);
    if (objects != null) {
      objects.set(currentHandle, resolved);
      if (hashCosts != null) {
        hashCosts.end(currentHandle, resolved);
      }
    }
    currentHandle = enclosing;
    depth--;
    return resolved;
  }
}
