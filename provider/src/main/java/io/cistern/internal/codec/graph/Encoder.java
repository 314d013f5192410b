package io.cistern.internal.codec.graph;

import io.cistern.internal.codec.CodecException;
import io.cistern.internal.codec.HandleTable;
import io.cistern.internal.codec.Output;
import io.cistern.internal.codec.Scalars;
import io.cistern.internal.codec.Tag;
import io.cistern.internal.codec.reflect.SerialReflection;
import java.io.IOException;
import java.io.InvalidClassException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Writes one object graph.
 *
 * <p>Each object goes to its class's {@link Format}, or, with all that it reaches, to a {@link
 * JavaWriter}. That split is exact unless
 *
 * <ul>
 *   <li>an object lies on both sides of it,
 *   <li>a cycle leads back to an object that the reader builds after its parts, such as a record,
 *   <li>or a {@code writeObject} asks for something that only a real stream does.
 * </ul>
 *
 * In those cases the whole value uses Java serialization, which is slower.
 */
public abstract class Encoder {
  /**
   * How many objects may be nested in one another, strings and boxes aside. Twice as many overflow
   * a default stack where they have hooks or go to Java serialization.
   */
  public static final int MAX_DEPTH = 512;

  private final ClassTable classes;
  private final Output out;
  private final OmittedFields omissions;
  private final ContainmentRules containment;
  private final HandleTable handles = new HandleTable();

  /** The ascending handles of the enclosing objects that the reader will not have created yet. */
  private int[] uncreated = new int[4];

  private int uncreatedCount;
  private int depth;
  private int lastObjectStart;
  private boolean shared;
  private boolean inexact;
  private @Nullable IdentityHashMap<Object, @Nullable Object> replacements;

  protected Encoder(
      ClassTable classes, Output out, OmittedFields omissions, ContainmentRules containment) {
    this.containment = containment;
    this.omissions = omissions;
    this.classes = classes;
    this.out = out;
  }

  /** Writes {@code value}, which lies inside {@code depth} other objects, as a Java section. */
  protected abstract void writeWithJava(Object value, int depth) throws IOException;

  /** Returns whether a Java section holds one of the {@link #objectsWritten}. */
  protected abstract boolean sharesWithJava() throws IOException;

  /** Writes a whole graph. If the result would not be exact, writes nothing and returns false. */
  protected final boolean tryWrite(Object root) throws IOException {
    int start = out.size();
    writeObject(root);
    if (inexact || sharesWithJava()) {
      out.truncate(start);
      return false;
    } else if (shared) {
      out.insert(start, Tag.SHARED);
    }
    return true;
  }

  public static CodecException tooDeep(Object innermost) {
    return new CodecException(
        innermost.getClass(),
        "Cannot serialize a value nested more than %d objects deep. Hold long chains in a list or an array, or give the cache a Serializer."
            .formatted(MAX_DEPTH));
  }

  public Output out() {
    return out;
  }

  public ClassTable classes() {
    return classes;
  }

  public ContainmentRules containment() {
    return containment;
  }

  public OmittedFields omissions() {
    return omissions;
  }

  public void writeObject(@Nullable Object original) throws IOException {
    if (original == null || Scalars.isScalar(original.getClass())) {
      writeScalar(original);
      return;
    }
    ClassPlan plan = classes.planOf(original.getClass());
    Object value = containment.nameOrSelf(original, plan);
    if (value != original) {
      plan = classes.planOf(value.getClass());
    }
    ContainmentRules.Scope outerScope = containment.scope();
    int outerUncreated = uncreatedCount;
    int outerDepth = depth;
    try {
      containment.enter(value, plan);
      if (plan.writeReplace() != null) {
        value = replacementOf(original, plan);
        if (value == null || Scalars.isScalar(value.getClass())) {
          writeScalar(value);
          return;
        }
        value = containment.nameOrSelf(value, classes.planOf(value.getClass()));
        plan = classes.planOf(value.getClass());
        containment.enter(value, plan);
      }
      Format<Object> format = enter(value, plan);
      if (format != null) {
        format.write(value, this);
      }
    } finally {
      containment.restore(outerScope);
      uncreatedCount = outerUncreated;
      depth = outerDepth;
    }
  }

  /** Writes the comparator of a sorted collection, or null, given the collection's elements. */
  public void writeComparator(@Nullable Comparator<?> comparator, Collection<?> elements)
      throws IOException {
    Object first = comparator == null || elements.isEmpty() ? null : elements.iterator().next();
    writeObject(
        comparator == null || first == null
            ? comparator
            : containment.nameOrComparator(comparator, first));
  }

  /** Writes a count and that many objects. */
  public void writeElements(@Nullable Object[] elements) throws IOException {
    out.writeVarLong(elements.length);
    for (Object element : elements) {
      writeObject(element);
    }
  }

  /** Notes that the reader has created the current object by now, so its parts may refer to it. */
  public void created() {
    uncreatedCount--;
  }

  /** Writes the current object with Java serialization. Call it before writing any part. */
  public void leaveToJava(Object value) throws IOException {
    handles.forget(handles.size() - 1);
    out.truncate(lastObjectStart);
    writeWithJava(value, depth - 1);
  }

  /** Gives up on this attempt once it ends, in favour of Java serialization for the whole graph. */
  public void markInexact() {
    inexact = true;
  }

  private void writeScalar(@Nullable Object value) {
    if (value == null) {
      out.write(Tag.NULL);
      return;
    }
    boolean cached = Scalars.isCachedBox(value);
    if (cached || !writeReference(value)) {
      handles.add(cached ? null : value);
      Scalars.write(value, out);
    }
  }

  private boolean writeReference(Object value) {
    int handle = handles.find(value);
    if (handle < 0) {
      return false;
    }
    shared = true;
    inexact |= Arrays.binarySearch(uncreated, 0, uncreatedCount, handle) >= 0;
    out.write(Tag.REFERENCE);
    out.writeVarLong(handle);
    return true;
  }

  /** Calls {@code writeReplace} once per object, and never on a replacement. */
  private @Nullable Object replacementOf(Object original, ClassPlan plan) throws IOException {
    if (replacements == null) {
      replacements = new IdentityHashMap<>(4);
    }
    if (!replacements.containsKey(original)) {
      replacements.put(original, handles.find(original) < 0 ? replace(original, plan) : original);
    }
    return replacements.get(original);
  }

  /** Replaces for as long as the class changes, which is Java serialization's rule. */
  private @Nullable Object replace(Object original, ClassPlan originalPlan) throws IOException {
    Object value = original;
    ClassPlan plan = originalPlan;
    for (int round = 0; plan.writeReplace() != null; round++) {
      if (round == MAX_DEPTH) {
        throw new InvalidClassException(plan.type().getName(), "writeReplace never settles");
      }
      value = SerialReflection.substitute(plan.writeReplace(), value);
      if (value == null || value.getClass() == plan.type()) {
        break;
      }
      plan = classes.planOf(value.getClass());
    }
    return value;
  }

  /**
   * Writes what precedes an object's body. It is a separate method to keep the stack frame of the
   * recursive {@link #writeObject} small.
   *
   * @return the format of the body, or null if there is none to write
   */
  private @Nullable Format<Object> enter(Object value, ClassPlan plan) throws IOException {
    @SuppressWarnings("unchecked") // The plan is that of the value's class.
    Format<Object> format = (Format<Object>) plan.format();
    if (format == null || (plan.shadowed() && !(format instanceof SerializerCodec))) {
      handles.add(null);
      writeWithJava(value, depth);
      return null;
    }
    boolean constant = format.isConstant();
    if (!constant && writeReference(value)) {
      return null;
    } else if (++depth > MAX_DEPTH) {
      throw tooDeep(value);
    }
    if (uncreatedCount == uncreated.length) {
      uncreated = Arrays.copyOf(uncreated, 2 * uncreatedCount);
    }
    uncreated[uncreatedCount++] = handles.add(constant ? null : value);
    lastObjectStart = out.size();
    classes.write(format.type() == plan.type() ? plan : classes.planOf(format.type()), out);
    return format;
  }

  /** Returns the objects that formats have written, and those that were replaced. */
  protected final List<Object> objectsWritten() {
    List<Object> written = new ArrayList<>(replacements == null ? Set.of() : replacements.keySet());
    for (int handle = 0; handle < handles.size(); handle++) {
      Object object = handles.get(handle);
      if (object != null) {
        written.add(object);
      }
    }
    return written;
  }
}
