package io.cistern.internal.codec.object;

import io.cistern.internal.codec.CodecException;
import io.cistern.internal.codec.Input;
import io.cistern.internal.codec.Scalars;
import io.cistern.internal.codec.StandIn;
import io.cistern.internal.codec.graph.ClassTable;
import io.cistern.internal.codec.graph.Encoder;
import io.cistern.internal.codec.reflect.DecodeBudget;
import io.cistern.internal.codec.reflect.SerialReflection;
import java.io.IOException;
import java.io.InputStream;
import java.io.InvalidClassException;
import java.io.ObjectInputFilter;
import java.io.ObjectInputStream;
import java.io.ObjectStreamClass;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.util.AbstractMap;
import java.util.Collections;
import org.jspecify.annotations.Nullable;

/** Reads the sections that one {@link JavaWriter} wrote. */
final class JavaReader extends ObjectInputStream {
  /** A sparse hash table asks for several slots per entry, and an entry can be a single byte. */
  private static final int SLOTS_PER_BYTE = 16;

  /**
   * This class has two fields and no hooks, so it can read the bytes of a {@link StandIn}. It
   * serves where a filter factory admits only the application's classes and the JDK's.
   */
  private static final Class<?> PAIR = AbstractMap.SimpleImmutableEntry.class;

  private final ClassTable classes;
  private final Section section;
  private final @Nullable DecodeBudget budget;
  private final PlainFieldsInJavaStream.Unpacker unpacker;
  private final ObjectInputFilter ownFilter;
  private long slotsLeft;
  private boolean readsStandInsAsPairs;
  private boolean hasRealPairs;

  private JavaReader(Section section, ClassTable classes) throws IOException {
    super(section);
    this.section = section;
    this.classes = classes;
    this.budget = classes.budget();
    enableResolveObject(true);
    this.unpacker = new PlainFieldsInJavaStream.Unpacker(classes);
    ObjectInputFilter given = getObjectInputFilter();
    this.ownFilter =
        ObjectInputFilter.merge(this::limitArrays, given == null ? null : new CarrierFilter(given));
    setObjectInputFilter(ownFilter);
  }

  static JavaReader over(Input in, ClassTable classes) throws IOException {
    return new JavaReader(new Section(in), classes);
  }

  @Nullable Object readSection() throws IOException {
    section.left = section.in.readCount();
    if (budget != null) {
      budget.checkAllocation();
    }
    slotsLeft += (long) SLOTS_PER_BYTE * section.left;
    try {
      Object value = readObject();
      // A readObject that ignores its fields leaves bytes behind.
      section.in.advance(section.left);
      return value;
    } catch (ClassNotFoundException e) {
      throw new CodecException(
          "Cannot deserialize the stored bytes: the cache manager's class loader lacks "
              + e.getMessage(),
          e);
    } catch (InternalError e) {
      // That is how the JDK's immutable maps report a key without a value.
      throw new IOException(e);
    }
  }

  /** Keeps a damaged length from allocating more than the bytes at hand could fill. */
  private ObjectInputFilter.Status limitArrays(ObjectInputFilter.FilterInfo info) {
    if (budget != null && info.depth() > 2L * Encoder.MAX_DEPTH) {
      return ObjectInputFilter.Status.REJECTED; // Unlike the writer's depth, it counts descriptors.
    }
    long length = Math.max(0, info.arrayLength());
    if (length <= slotsLeft / 2 || !isReadingCopies()) {
      slotsLeft -= length;
    }
    return slotsLeft < 0 ? ObjectInputFilter.Status.REJECTED : ObjectInputFilter.Status.UNDECIDED;
  }

  /** {@code Collections.nCopies} announces an array of its size that it never allocates. */
  private static boolean isReadingCopies() {
    String copies = Collections.nCopies(1, "").getClass().getName();
    return StackWalker.getInstance()
        .walk(
            frames ->
                frames
                    .dropWhile(frame -> !frame.getMethodName().equals("checkArray"))
                    .filter(frame -> !frame.getClassName().startsWith("java.io."))
                    .limit(1)
                    .anyMatch(frame -> frame.getClassName().equals(copies)));
  }

  @Override
  protected void readStreamHeader() {}

  @Override
  protected ObjectStreamClass readClassDescriptor() throws IOException, ClassNotFoundException {
    ObjectStreamClass descriptor = readDescriptorAsWritten();
    if (descriptor.forClass() == StandIn.class && factoryRejectsStandIns()) {
      readsStandInsAsPairs = true;
      descriptor = ObjectStreamClass.lookup(PAIR);
    } else if (descriptor.getName().equals(PAIR.getName())) {
      hasRealPairs = true;
    }
    if (readsStandInsAsPairs && hasRealPairs) {
      throw new InvalidClassException(
          StandIn.class.getName(), "is rejected by the serial filter factory. Allow it there");
    }
    return descriptor;
  }

  /** A filter factory may keep the application's filter in force beside the one that is set. */
  @SuppressWarnings("ReferenceEquality") // The default factory returns the very filter.
  private boolean factoryRejectsStandIns() {
    ObjectInputFilter inForce = getObjectInputFilter();
    return inForce != null && inForce != ownFilter && CarrierFilter.rejectsStandIns(inForce);
  }

  private ObjectStreamClass readDescriptorAsWritten() throws IOException, ClassNotFoundException {
    int length = readUnsignedShort();
    if (length == JavaWriter.FULL_DESCRIPTOR) {
      return super.readClassDescriptor();
    }
    byte[] reference = new byte[length];
    readFully(reference);
    return ObjectStreamClass.lookupAny(classes.read(new Input(reference, 0, length)).type());
  }

  @Override
  protected Class<?> resolveClass(ObjectStreamClass descriptor) throws ClassNotFoundException {
    Class<?> known = descriptor.forClass();
    return known != null ? known : classes.resolve(descriptor.getName());
  }

  @Override
  @SuppressWarnings("deprecation") // The stream asks for a class, not an instance.
  protected Class<?> resolveProxyClass(String[] names) throws IOException, ClassNotFoundException {
    classes.checkProxy(null);
    ClassLoader home = classes.loader();
    Class<?>[] interfaces = new Class<?>[names.length];
    for (int i = 0; i < names.length; i++) {
      interfaces[i] = (Class<?>) readObject();
      if (!Modifier.isPublic(interfaces[i].getModifiers())
          || SerialReflection.findClass(interfaces[i].getName(), home) == null) {
        home = interfaces[i].getClassLoader();
      }
    }
    return Proxy.getProxyClass(home, interfaces);
  }

  @Override
  protected @Nullable Object resolveObject(@Nullable Object value) throws IOException {
    Object resolved =
        unpacker.resolve(
            readsStandInsAsPairs
                    && value instanceof AbstractMap.SimpleImmutableEntry<?, ?> pair
                    && pair.getClass() == PAIR
                ? new StandIn((Class<?>) pair.getValue(), (Object[]) pair.getKey())
                : value);
    if (budget != null && resolved != null) {
      classes.checkCurrent(resolved.getClass());
      budget.weigh(resolved);
      budget.checkAllocation();
    }
    return resolved;
  }

  /** Shows the stream one section at a time, so that it cannot read ahead into other bytes. */
  private static final class Section extends InputStream {
    final Input in;
    int left;

    Section(Input in) {
      this.in = in;
    }

    @Override
    public int read() {
      if (left == 0) {
        return -1;
      }
      left--;
      return in.readUnsignedByte();
    }

    @Override
    public int read(byte[] into, int offset, int length) {
      int count = Math.min(length, left);
      System.arraycopy(in.array(), in.advance(count), into, offset, count);
      left -= count;
      return count == 0 && length > 0 ? -1 : count;
    }

    @Override
    public int available() {
      return left;
    }
  }

  /**
   * The application's serial filter, but for the classes that carry objects through a Java stream:
   * {@link StandIn}, its arrays, and the boxes of its primitives. The application cannot know to
   * list those. The filter's limits still apply to them, and it still judges every class that they
   * carry.
   */
  private record CarrierFilter(ObjectInputFilter filter) implements ObjectInputFilter {
    private record Info(
        @Nullable Class<?> serialClass,
        long arrayLength,
        long depth,
        long references,
        long streamBytes)
        implements FilterInfo {}

    /** Returns whether a filter would reject a stand-in as the first object of a stream. */
    static boolean rejectsStandIns(ObjectInputFilter filter) {
      return filter.checkInput(new Info(StandIn.class, -1, 1, 1, 0)) == Status.REJECTED;
    }

    @Override
    public Status checkInput(FilterInfo info) {
      Class<?> type = info.serialClass();
      if (type == null || !isCarrier(type)) {
        return filter.checkInput(info);
      }
      // A filter checks only its limits if it is given no class, or an array of primitives.
      Class<?> neutral = info.arrayLength() < 0 ? null : byte[].class;
      var limits =
          new Info(
              neutral, info.arrayLength(), info.depth(), info.references(), info.streamBytes());
      Status status = filter.checkInput(limits);
      return status == Status.UNDECIDED ? Status.ALLOWED : status;
    }

    private static boolean isCarrier(Class<?> type) {
      return type == StandIn.class
          || type == Object[].class
          || type == Number.class
          || Scalars.isScalar(type);
    }
  }
}
