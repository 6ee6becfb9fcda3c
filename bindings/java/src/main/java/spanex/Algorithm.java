package spanex;

/** How an index is built. All give the same mappings in the same order. */
public enum Algorithm {
  /** The graph form while it stays within its budget, and the matrix form past it. */
  AUTO(0),
  /** Always the matrix form. */
  MATRIX(1);

  final int code;

  Algorithm(int code) {
    this.code = code;
  }
}
