/* Rates of infection of women and men in the scenario `surplus`, from generated coefficients.
 *
 *     asympt codegen surplus --method layer --lang c --out coefficients.c
 *     cc -O2 -I. examples/codegen/rates.c coefficients.c -lm -o rates
 *     ./rates
 */
#include <math.h>
#include <stdio.h>

#include "coefficients.h"

int main(void)
{
    const double eps = 0.02;

    printf("%4s %8s %12s %12s\n", "r", "V", "women", "men");
    for (double r = 15; r <= 35; r += 5) {
        /* The share infected, the same in both sexes, and its first two derivatives. */
        const double slope = 4.0 / 25.0, t = tanh(slope * (r - 25));
        const double V = (1 + t) / 2, V_r = slope * (1 - t * t) / 2, V_rr = -2 * slope * t * V_r;

        double C[6], K[6];
        coefficients(r, eps, C, K);
        const double women = C[0] * V + C[1] * V_r + C[2] * V_rr;
        const double men = C[3] * V + C[4] * V_r + C[5] * V_rr;

        printf("%4.0f %8.4f %12.4e %12.4e\n", r, V, women, men);
    }
    return 0;
}
