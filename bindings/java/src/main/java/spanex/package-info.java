/**
 * Finds every match of a pattern in a document: overlapping ones, and each assignment of its
 * variables, once.
 *
 * <p>A {@link spanex.Spanner} builds an {@link spanex.Index} of a document in linear time. The
 * index gives each {@link spanex.Mapping} in document order, with a delay that does not depend on
 * the document.
 *
 * <p>A {@link spanex.SpannerStream} gives the same mappings, each as a {@link spanex.Match}, for a
 * document that arrives in pieces or for many documents in turn. {@link spanex.Matches} gives those
 * of an input stream or a reader, with their text.
 *
 * <p>Spanners, indexes, cursors and streams hold memory that the garbage collector does not count,
 * so close them, in any order. One that is dropped unclosed is freed after a later collection. A
 * call on a closed one throws {@link java.lang.IllegalStateException}.
 */
package spanex;
