package io.cistern.internal.codec.portable;

import io.cistern.internal.codec.Codec;
import io.cistern.internal.codec.CodecException;
import io.cistern.internal.codec.Input;
import io.cistern.internal.codec.Output;
import io.cistern.internal.codec.Scalars;
import io.cistern.internal.codec.graph.ContainmentRules;
import io.cistern.internal.codec.graph.OmittedFields;
import io.cistern.internal.codec.object.ObjectDecoder;
import io.cistern.internal.codec.reflect.DecodeBudget;
import io.cistern.internal.codec.standard.StandardCodec;
import java.io.IOException;
import java.util.Arrays;

/**
 * The built-in serializer for values that other processes read, and whose bytes are not trusted.
 *
 * <pre>
 *   value = scalar                   {@link Scalars}
 *         | LISTED list graph        {@link PortableClassTable}, then as in {@link StandardCodec}
 * </pre>
 */
record PortableCodec(ClassCatalog catalog) implements Codec {
  private static final int LISTED = 0xFF;

  @Override
  public void encode(Object value, Output out) {
    if (!Scalars.write(value, out)) {
      OmittedFields.encode(value, out, this::encodeGraph);
    }
  }

  private void encodeGraph(Object value, Output out, OmittedFields omissions) {
    PortableClassTable classes = PortableClassTable.forWriting(catalog);
    int start = out.size();
    StandardCodec.encodeGraph(value, classes, out, omissions, new ContainmentRules(classes));
    var list = new Output(256);
    list.write(LISTED);
    classes.writeList(list);
    out.insert(start, list);
  }

  @Override
  public Object decode(byte[] bytes, int offset, int length) {
    Input in = new Input(bytes, offset, length);
    int tag = in.readUnsignedByte();
    if (!Scalars.isScalarTag(tag)) {
      return decodeGraph(tag, in);
    }
    Object value = Scalars.read(tag, in);
    in.expectEnd();
    return value;
  }

  private Object decodeGraph(int tag, Input in) {
    if (tag != LISTED) {
      throw CodecException.anotherSerializer();
    }
    try {
      return ObjectDecoder.decode(in, PortableClassTable.readList(catalog, in));
    } catch (OutOfMemoryError e) {
      throw DecodeBudget.tooLarge();
    } catch (IOException | RuntimeException | LinkageError | StackOverflowError e) {
      throw StandardCodec.undecodable(e);
    }
  }

  byte[] abridge(byte[] value) {
    try {
      Input in = new Input(value, 0, value.length);
      if (in.readUnsignedByte() != LISTED) {
        return value;
      }
      var out = new Output(value.length);
      out.write(LISTED);
      PortableClassTable.readList(catalog, in).writeFingerprints(out);
      int rest = in.remaining();
      out.write(value, in.advance(rest), rest);
      return Arrays.copyOf(out.array(), out.size());
    } catch (RuntimeException | LinkageError e) {
      return value; // Decoding it will say what is wrong.
    }
  }

  @Override
  public boolean isCanonical(Object key) {
    return Scalars.isScalar(key.getClass());
  }

  @Override
  public boolean passesBytesThrough() {
    return true;
  }
}
