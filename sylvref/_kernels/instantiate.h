/* Compiles every kernel for the type that the including file chose. */
#include "kernels.h"

#include "scalar.h"
#include "lanes.h"
#include "elimination.h"

#include "leaf.h"
#include "triangular.h"
#include "star.h"

#include "rotation.h"
#include "reflector.h"
#include "diagonal_window.h"
#include "small_schur.h"
#include "block_swap.h"
#include "multishift_schur.h"
#include "periodic_qz.h"
#include "multishift_periodic.h"
#include "hessenberg_triangular.h"
#include "shifted_hessenberg.h"

const Kernels KERNELS = {solve_triangular, solve_triangular_star, schur, periodic_qz,
                         hessenberg_triangular, solve_hessenberg};
