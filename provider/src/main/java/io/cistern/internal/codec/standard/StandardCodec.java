package io.cistern.internal.codec.standard;

import io.cistern.internal.codec.Codec;
import io.cistern.internal.codec.CodecException;
import io.cistern.internal.codec.Input;
import io.cistern.internal.codec.Output;
import io.cistern.internal.codec.Scalars;
import io.cistern.internal.codec.graph.ClassPlan;
import io.cistern.internal.codec.graph.ClassTable;
import io.cistern.internal.codec.graph.ContainmentRules;
import io.cistern.internal.codec.graph.OmittedFields;
import io.cistern.internal.codec.graph.RefusingFormat;
import io.cistern.internal.codec.object.ObjectDecoder;
import io.cistern.internal.codec.object.ObjectEncoder;
import io.cistern.internal.codec.reflect.FieldSetters;
import java.io.IOException;

/**
 * The built-in serializer: the result of Java serialization, without its descriptors or its search
 * for fields.
 *
 * <pre>
 *   value  = [SHARED] object
 *   object = scalar                  {@link Scalars}
 *          | NULL
 *          | REFERENCE handle        an object met before, counted in order of appearance
 *          | class body              {@link ClassTable}, then the class's {@code Format}
 *          | JAVA length bytes       {@code JavaWriter}, for what no format does exactly
 * </pre>
 *
 * <p>All that belongs to one call lives in its {@code Encoder} or {@code Decoder}. Nothing stays on
 * the thread, and a {@code readObject} that uses a cache simply starts another call.
 */
public final class StandardCodec implements Codec {
  private final ClassPlanner classes;
  private final OmittedFields.Attempt attempt;
  private final boolean forKeys;

  /**
   * Creates a codec that resolves classes in {@code loader}. It remembers the classes it has met,
   * so only it can decode what it encoded, and it should not outlive its cache manager.
   *
   * @throws CodecException if the serializers that the loader registers as services are at fault
   */
  public StandardCodec(ClassLoader loader) {
    this(loader, FieldSetters.JDK);
  }

  public StandardCodec(ClassLoader loader, FieldSetters setters) {
    this(new ClassPlanner(loader, /* portable= */ false, setters), false);
  }

  /** Returns a codec of the same loader whose bytes a later run can decode. */
  public StandardCodec numberedBy(ClassNumbers numbers) {
    return new StandardCodec(
        new ClassPlanner(classes.loader(), /* portable= */ false, FieldSetters.JDK, numbers),
        false);
  }

  private StandardCodec(ClassPlanner classes, boolean forKeys) {
    this.classes = classes;
    this.forKeys = forKeys;
    this.attempt =
        (value, out, omissions) ->
            encodeGraph(value, classes, out, omissions, new ContainmentRules(classes));
  }

  @Override
  public Codec forKeys() {
    return new StandardCodec(classes, true);
  }

  @Override
  public void encode(Object value, Output out) {
    if (Scalars.write(value, out)) {
      return;
    } else if (forKeys) {
      encodeKey(value, out);
    } else {
      OmittedFields.encode(value, out, attempt);
    }
  }

  /** If a part lacks {@code equals}, decodes a copy to see whether the key still equals it. */
  private void encodeKey(Object key, Output out) {
    int start = out.size();
    var nesting = new ContainmentRules(classes);
    OmittedFields.encode(
        key, out, (value, to, omissions) -> encodeGraph(value, classes, to, omissions, nesting));
    Class<?> doubtful = nesting.comparedByIdentity();
    if (doubtful != null && !key.equals(decode(out.array(), start, out.size() - start))) {
      throw new CodecException(
          doubtful,
          "Cannot use a %s as a key: %s has no equals method, so a copy of the key would never be found. Give it equals and hashCode, use a record or a List, or store by reference."
              .formatted(key.getClass().getTypeName(), doubtful.getTypeName()));
    }
  }

  public static void encodeGraph(
      Object value,
      ClassTable classes,
      Output out,
      OmittedFields omissions,
      ContainmentRules nesting) {
    try {
      ObjectEncoder.encode(value, classes, out, omissions, nesting);
    } catch (RefusingFormat.RefusedException e) {
      throw e.explain(value);
    } catch (CodecException e) {
      throw e;
    } catch (StackOverflowError e) {
      throw new CodecException(
          value.getClass(),
          "Cannot serialize a %s: it is nested too deeply for this thread's stack. Flatten it, or raise -Xss."
              .formatted(value.getClass().getTypeName()));
    } catch (IOException | RuntimeException | LinkageError e) {
      throw new CodecException(
          "Cannot serialize a %s: %s. Fix what threw, or give the cache a Serializer."
              .formatted(value.getClass().getTypeName(), e),
          e,
          value.getClass());
    }
  }

  @Override
  public Object decode(byte[] bytes, int offset, int length) {
    Input in = new Input(bytes, offset, length);
    if (!Scalars.isScalarTag(in.peekUnsignedByte())) {
      return decodeGraph(in);
    }
    Object value = Scalars.read(in.readUnsignedByte(), in);
    in.expectEnd();
    return value;
  }

  private Object decodeGraph(Input in) {
    try {
      return ObjectDecoder.decode(in, classes);
    } catch (IOException | RuntimeException | LinkageError | StackOverflowError e) {
      throw undecodable(e);
    }
  }

  public static CodecException undecodable(Throwable failure) {
    if (failure instanceof CodecException own) {
      return own;
    } else if (failure instanceof StackOverflowError) {
      return new CodecException(
          "Cannot deserialize the stored bytes: they are nested too deeply for this thread's stack. Flatten the value, or raise -Xss.");
    }
    return new CodecException("Cannot deserialize the stored bytes: " + failure, failure);
  }

  @Override
  public boolean isCanonical(Object key) {
    if (Scalars.isScalar(key.getClass())) {
      return true;
    }
    ClassPlan plan = classes.planOf(key.getClass());
    return plan.format() != null && plan.format().isCanonical();
  }

  @Override
  public boolean passesBytesThrough() {
    return true;
  }
}
