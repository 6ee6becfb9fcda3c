//! Code gets a processor's vector instructions only if it is inlined into the function that enables them, so closures
//! must be inlined too: see [`Kernels::widened`](crate::vector::Kernels::widened).

/// Makes a call whose last argument is a closure, and has that closure always inlined.
macro_rules! inlined {
    ($($callee:ident).+ $(::<$generic:tt>)? ($($arguments:tt)+)) => {
        inlined!(@ [$($callee).+ $(::<$generic>)?] [] $($arguments)+)
    };
    // The arguments are moved into the second bracket one by one, until only the closure is left.
    (@ [$($callee:tt)+] [$($earlier:expr,)*] $closure:expr $(,)?) => {
        $($callee)+($($earlier,)* #[inline(always)] $closure)
    };
    (@ $callee:tt [$($earlier:expr,)*] $next:expr, $($later:tt)+) => {
        inlined!(@ $callee [$($earlier,)* $next,] $($later)+)
    };
}

pub(crate) use inlined;
