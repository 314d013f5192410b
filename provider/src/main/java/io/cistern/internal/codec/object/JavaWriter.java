package io.cistern.internal.codec.object;

import static java.util.Objects.requireNonNull;

import io.cistern.internal.codec.Output;
import io.cistern.internal.codec.Scalars;
import io.cistern.internal.codec.StandIn;
import io.cistern.internal.codec.Tag;
import io.cistern.internal.codec.graph.ClassPlan;
import io.cistern.internal.codec.graph.ClassPlan.Traits;
import io.cistern.internal.codec.graph.ClassTable;
import io.cistern.internal.codec.graph.ContainmentRules;
import io.cistern.internal.codec.graph.Encoder;
import io.cistern.internal.codec.graph.Format;
import io.cistern.internal.codec.graph.RefusingFormat;
import io.cistern.internal.codec.graph.SerializerCodec;
import io.cistern.internal.codec.graph.StaticConstants;
import io.cistern.internal.codec.reflect.SerialReflection;
import java.io.IOException;
import java.io.ObjectOutputStream;
import java.io.ObjectStreamClass;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Java serialization for the parts of one value that no {@code Format} does exactly.
 *
 * <p>Each part is a section among the other bytes, and all are one stream, so they can share
 * objects with each other. A class reference takes the place of each descriptor, which is most of a
 * small stream's size and time.
 */
final class JavaWriter extends ObjectOutputStream {
  /** In place of a reference's length: the full descriptor follows. */
  static final int FULL_DESCRIPTOR = 0;

  private static final int MIN_OBJECTS_BETWEEN_CHECKS = 32;

  private final Encoder encoder;
  private final ClassTable classes;
  private final Output out;
  private final Output reference = new Output(16);

  private final ContainmentRules containment;
  private PlainFieldsInJavaStream.@Nullable Packer packer;
  private int depthAllowed;
  private long objectsUntilCheck;
  private boolean probing;
  private boolean probeWasNew;

  JavaWriter(Encoder encoder) throws IOException {
    super(encoder.out());
    this.encoder = encoder;
    this.classes = encoder.classes();
    this.out = encoder.out();
    this.containment = encoder.containment();
    enableReplaceObject(true);
  }

  /** Writes {@code value}, which lies inside {@code depth} other objects. */
  void writeSection(Object value, int depth) throws IOException {
    depthAllowed = Encoder.MAX_DEPTH - depth;
    objectsUntilCheck = depthAllowed;
    out.write(Tag.JAVA);
    int mark = out.beginSection();
    ContainmentRules.Scope outer = containment.scope();
    try {
      writeObject(value);
    } finally {
      containment.restore(outer);
    }
    flush();
    out.endSection(mark);
  }

  /**
   * Returns whether the stream has written any of these objects. It is unusable afterwards.
   *
   * <p>Recording what {@link #replaceObject} sees would miss those with a {@code writeReplace}. So
   * each is offered to the stream, which consults that method only about what is new to it.
   */
  boolean hasWrittenAny(List<Object> objects) throws IOException {
    int end = out.size();
    probing = true;
    probeWasNew = true;
    Set<Object> offered = Collections.newSetFromMap(new IdentityHashMap<>(objects.size()));
    for (int i = 0; probeWasNew && i < objects.size(); i++) {
      if (offered.add(objects.get(i))) {
        probeWasNew = false;
        writeObject(objects.get(i));
      }
    }
    out.truncate(end);
    return !probeWasNew;
  }

  @Override
  protected @Nullable Object replaceObject(@Nullable Object value) throws IOException {
    if (probing || value == null) {
      probeWasNew = true;
      return null;
    } else if (Scalars.isScalar(value.getClass())) {
      return value;
    } else if (--objectsUntilCheck < 0) {
      checkDepth(value);
    }
    ClassPlan plan = classes.planOf(value.getClass());
    if (containment.nameOrSelf(value, plan) instanceof StaticConstants.Name name) {
      return standInOrSelf(name);
    } else if (plan.needsParcel()) {
      return replaceWithParcel(value, plan);
    }
    // The stream does not report where an object ends, so its scope ends with the enclosing one.
    containment.enter(value, plan);
    if (plan.traits().kind() == Traits.Kind.VIEW) {
      return standInOrSelf(
          requireNonNull(SerialReflection.substitute(requireNonNull(plan.writeReplace()), value)));
    } else if (plan.plainFields() != null) {
      plan.plainFields().noteOmitted(encoder.omissions());
    }
    return standInOrSelf(value);
  }

  /** Returns a stand-in if the stream would refuse the value or bypass its serializer. */
  private Object standInOrSelf(Object value) throws IOException {
    Format<?> format = classes.planOf(value.getClass()).format();
    if (format instanceof RefusingFormat<?> refusal) {
      throw new RefusingFormat.RefusedException(refusal, value);
    } else if (value instanceof Serializable && !(format instanceof SerializerCodec)) {
      return value;
    } else if (format instanceof RecordFormat<?> record) {
      return new StandIn(value.getClass(), record.takeApart(value));
    } else if (value instanceof Optional<?> optional && !(format instanceof SerializerCodec)) {
      return new StandIn(Optional.class, new Object[] {optional.orElse(null)});
    }
    // Any other value holds no objects that a stream could see, so it is encoded separately.
    Output bytes = new Output(64);
    ObjectEncoder.encode(value, classes, bytes, encoder.omissions(), new ContainmentRules(classes));
    return new StandIn(byte[].class, new Object[] {Arrays.copyOf(bytes.array(), bytes.size())});
  }

  /**
   * Writes the parcel (see {@link PlainFieldsInJavaStream}) at once. If it were returned as the
   * replacement, the stream would write references to the object from inside the parcel as
   * references to the unfinished parcel. This way, the stream calls {@link #replaceObject} again
   * for each, and gets the shell.
   *
   * <p>The stream still writes what this returns, which is a reference to something written.
   * Discarding the parcel's last byte, a null, makes that reference its last element.
   */
  private Object replaceWithParcel(Object value, ClassPlan plan) throws IOException {
    if (packer == null) {
      packer = new PlainFieldsInJavaStream.Packer(encoder);
    }
    Object shell = packer.shellOf(value);
    if (shell != null) {
      return shell;
    }
    ContainmentRules.Scope outer = containment.scope();
    @Nullable Object[] parcel;
    try {
      containment.enter(value, plan);
      parcel = packer.pack(value, plan);
      writeObject(parcel);
    } finally {
      containment.restore(outer);
    }
    flush();
    out.truncate(out.size() - 1);
    // An object that is its own shell would be written a second time if it were returned.
    return packer.shellOf(value) instanceof StandIn standIn ? standIn : parcel;
  }

  /**
   * The stream does not expose its depth, so this counts its frames on the stack. That is slow, but
   * needed again only after as many objects as there are levels to spare.
   */
  private void checkDepth(Object value) {
    long depth =
        StackWalker.getInstance()
            .walk(
                frames ->
                    frames
                        .takeWhile(frame -> !isIn(frame, JavaWriter.class, "writeSection"))
                        .mapToLong(JavaWriter::levelsOf)
                        .sum());
    if (depth > depthAllowed) {
      throw Encoder.tooDeep(value);
    }
    objectsUntilCheck = Math.max(depthAllowed - depth, MIN_OBJECTS_BETWEEN_CHECKS);
  }

  /** An object and its parcel have a frame each, and are one level. */
  private static long levelsOf(StackWalker.StackFrame frame) {
    if (isIn(frame, JavaWriter.class, "replaceWithParcel")) {
      return -1;
    }
    return isIn(frame, ObjectOutputStream.class, "writeObject0") ? 1 : 0;
  }

  private static boolean isIn(StackWalker.StackFrame frame, Class<?> type, String method) {
    return frame.getClassName().equals(type.getName()) && frame.getMethodName().equals(method);
  }

  @Override
  protected void writeStreamHeader() {}

  @Override
  protected void writeClassDescriptor(ObjectStreamClass descriptor) throws IOException {
    ClassPlan plan = classes.planOf(descriptor.forClass());
    if (classes.needsDescriptor(plan)) {
      writeShort(FULL_DESCRIPTOR);
      super.writeClassDescriptor(descriptor);
    } else {
      reference.reset();
      classes.write(plan, reference);
      writeShort(reference.size());
      write(reference.array(), 0, reference.size());
    }
  }

  /** Adds the interfaces as classes, so that they resolve by the same rule as all others. */
  @Override
  protected void annotateProxyClass(Class<?> proxyClass) throws IOException {
    classes.checkProxy(proxyClass);
    for (Class<?> implemented : proxyClass.getInterfaces()) {
      writeObject(implemented);
    }
  }
}
