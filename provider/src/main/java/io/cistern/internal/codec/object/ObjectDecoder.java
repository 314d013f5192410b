package io.cistern.internal.codec.object;

import io.cistern.internal.codec.Input;
import io.cistern.internal.codec.graph.ClassTable;
import io.cistern.internal.codec.graph.Decoder;
import io.cistern.internal.codec.reflect.FieldValuesStream;
import java.io.IOException;
import java.io.InvalidObjectException;
import org.jspecify.annotations.Nullable;

/** Completes the {@link Decoder} with its object streams, each created on first use. */
public final class ObjectDecoder extends Decoder {
  private @Nullable HookInput hooks;
  private @Nullable JavaReader java;
  private @Nullable FieldValuesStream fieldValues;

  private ObjectDecoder(ClassTable classes, Input in) {
    super(classes, in);
  }

  public static Object decode(Input in, ClassTable classes) throws IOException {
    var decoder = new ObjectDecoder(classes, in);
    Object root = decoder.readObject();
    in.expectEnd();
    if (decoder.hooks != null) {
      decoder.hooks.validate();
    }
    if (root == null) {
      throw new InvalidObjectException("the value was replaced by null");
    }
    return root;
  }

  /** Returns the stream to hand to {@code readObject} and {@code readExternal} methods. */
  static HookInput hooksOf(Decoder decoder) throws IOException {
    var self = (ObjectDecoder) decoder;
    if (self.hooks == null) {
      self.hooks = new HookInput(decoder);
    }
    return self.hooks;
  }

  static FieldValuesStream fieldValuesOf(Decoder decoder) throws IOException {
    var self = (ObjectDecoder) decoder;
    if (self.fieldValues == null) {
      self.fieldValues = new FieldValuesStream();
    }
    return self.fieldValues;
  }

  @Override
  protected @Nullable Object readWithJava() throws IOException {
    if (java == null) {
      java = JavaReader.over(in(), classes());
    }
    return java.readSection();
  }
}
