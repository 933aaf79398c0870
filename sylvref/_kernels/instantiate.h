/* Compiles every kernel for the type that the including file chose. */
#include "kernels.h"

#include "scalar.h"
#include "lanes.h"

#include "leaf.h"
#include "triangular.h"
#include "star.h"

#include "rotation.h"
#include "periodic_qz.h"
#include "shifted_hessenberg.h"

const Kernels KERNELS = {solve_triangular, solve_triangular_star, periodic_qz, solve_hessenberg};
