/**
 * Finds every match of a pattern in a document: overlapping ones, and each assignment of its
 * variables, once.
 *
 * <p>A {@link spanex.Spanner} builds an {@link spanex.Index} of a document in linear time. The
 * index gives each {@link spanex.Mapping} in document order, with a delay that does not depend on
 * the document.
 *
 * <p>Spanners, indexes and cursors hold memory that the garbage collector does not count, so close
 * them, in any order. One that is dropped unclosed is freed after a later collection. A call on a
 * closed one throws {@link java.lang.IllegalStateException}.
 */
package spanex;
