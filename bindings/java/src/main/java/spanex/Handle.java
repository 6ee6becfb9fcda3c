package spanex;

import java.lang.ref.Cleaner;
import java.lang.ref.Reference;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.LongConsumer;
import java.util.function.LongFunction;

/**
 * Owns a pointer from the library. It counts the calls that are using the pointer, so that closing
 * never waits for them and never frees under them.
 */
final class Handle {
  private static final Cleaner CLEANER = Cleaner.create();

  /** Apart from the handle, which the cleaner must be able to see become unreachable. */
  static final class Shared {
    private final String type;
    final long address;
    private final LongConsumer free;
    private int users;
    private boolean closed;

    private Shared(String type, long address, LongConsumer free) {
      this.type = type;
      this.address = address;
      this.free = free;
    }

    synchronized long acquire() {
      if (closed) {
        throw new IllegalStateException("the " + type + " is closed");
      }
      users++;
      return address;
    }

    void release() {
      boolean isLast;
      synchronized (this) {
        isLast = --users == 0 && closed;
      }
      if (isLast) {
        free.accept(address);
      }
    }

    /** The cleaner runs this at most once. */
    private void close() {
      synchronized (this) {
        closed = true;
        users++;
      }
      release();
    }
  }

  private final Shared shared;
  private final Cleaner.Cleanable cleanable;
  private final AtomicBoolean isBusy = new AtomicBoolean();

  Handle(String type, long address, LongConsumer free) {
    shared = new Shared(type, address, free);
    cleanable = CLEANER.register(this, shared::close);
  }

  <T> T use(LongFunction<T> call) {
    long address = shared.acquire();
    try {
      return call.apply(address);
    } finally {
      shared.release();
      Reference.reachabilityFence(this);
    }
  }

  /** For a pointer on which the library must never see two calls at once. */
  <T> T useAlone(LongFunction<T> call) {
    if (!isBusy.compareAndSet(false, true)) {
      throw new IllegalStateException("the " + shared.type + " is in use by another call");
    }
    try {
      return use(call);
    } finally {
      isBusy.set(false);
    }
  }

  /** Keeps the pointer valid, even past {@link #close}, until the result is released. */
  Shared retain() {
    shared.acquire();
    Reference.reachabilityFence(this);
    return shared;
  }

  /** Without the lock, so another thread's closing may be seen late. {@link #use} is exact. */
  boolean seemsOpen() {
    return !shared.closed;
  }

  /** Closes the handle when run, without keeping it reachable. */
  Cleaner.Cleanable closer() {
    return cleanable;
  }

  void close() {
    cleanable.clean();
  }
}
