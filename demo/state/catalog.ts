export type Values = Readonly<Record<string, number>>;

export interface Slider {
  readonly label: string;
  readonly min: number;
  readonly max: number;
  readonly step: number;
  readonly initial: number;
}

export interface Example {
  readonly tab: string;
  readonly title: string;
  readonly blurb: string;
  /** What the picture shows. It is also the picture's text for a screen reader. */
  readonly caption: string;
  readonly sizes: readonly number[];
  readonly initialSize: number;
  sizeInWords(size: number): string;
  /** The keys are those of links, so none may be renamed. */
  readonly sliders: Readonly<Record<string, Slider>>;
  /** The picture is a solid that can be turned. */
  readonly turns?: boolean;
  /** It has one optimum. Only then does a slider solve from the last answer, which a link could not reproduce. */
  readonly isConvex?: boolean;
  /** With the back end `auto`, shaders solve it wherever the browser has a real GPU. */
  readonly prefersGpu?: boolean;
}

function slider(label: string, min: number, max: number, step: number, initial: number): Slider {
  return { label, min, max, step, initial };
}

function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
}

const CATALOG = {
  block: {
    tab: 'Rubber',
    title: 'A ball presses into rubber',
    blurb:
      'Drag the ball, and the elastic block follows. If your browser has a GPU, shaders do the linear algebra. A small block gives a GPU little to do, so raise the size and compare it with the CPU.',
    caption: 'The block is paler where it has moved, and ochre where it touches the ball. Drag the ball to move it.',
    sizes: [8, 12, 16, 22, 30, 40, 56],
    initialSize: 12,
    sizeInWords: (n) => counted(3 * n * n * Math.ceil(n / 2), 'variable'),
    sliders: {
      x: slider('Ball x', 0, 1, 0.01, 0.68),
      y: slider('Ball y', 0, 1, 0.01, 0.74),
      depth: slider('Ball depth', 0, 0.18, 0.005, 0.13),
    },
    isConvex: true,
    prefersGpu: true,
    turns: true,
  },
  classifier: {
    tab: 'Classifier',
    title: 'A classifier on dense data',
    blurb:
      'Logistic regression tells two spirals apart. Each point has 196 features, so the work is in products with a dense matrix, which shaders do if your browser has a GPU.',
    caption: 'The points in the colours of their labels, on a map of what the classifier believes.',
    sizes: [300, 1000, 3000, 10_000, 30_000, 100_000],
    initialSize: 3000,
    sizeInWords: (n) => counted(n, 'point'),
    sliders: {
      ridge: slider('Ridge penalty, log₁₀', -6, -1, 0.25, -4),
      wrong: slider('Share of wrong labels', 0, 0.4, 0.01, 0.08),
    },
    isConvex: true,
    prefersGpu: true,
  },
  obstacle: {
    tab: 'Membrane',
    title: 'A membrane over an obstacle',
    blurb:
      'An elastic sheet is pinned at its rim and sags under a load. Nobody tells it where it will touch the domes.',
    caption: 'The height of the membrane. It is ochre where it rests on the obstacle.',
    sizes: [32, 64, 100, 200, 317, 500, 708, 1000],
    initialSize: 317,
    sizeInWords: (n) => counted(n * n, 'variable'),
    sliders: {
      load: slider('Load', 0, 30, 0.5, 9),
      height: slider('Obstacle height', 0.05, 0.35, 0.01, 0.28),
      position: slider('Obstacle position', 0.25, 0.75, 0.01, 0.55),
    },
    isConvex: true,
    turns: true,
  },
  surface: {
    tab: 'Soap film',
    title: 'A minimal surface',
    blurb: 'A soap film takes the least area that spans its wire. Blow on it from below and it bulges.',
    caption: 'The film on its wavy wire, with lines of equal height.',
    sizes: [24, 50, 100, 200, 317, 500],
    initialSize: 100,
    sizeInWords: (n) => counted(n * n, 'variable'),
    sliders: {
      amplitude: slider('Wave height', 0, 0.2, 0.01, 0.14),
      waves: slider('Waves', 1, 6, 1, 3),
      pressure: slider('Pressure', -2.5, 2.5, 0.1, 0),
    },
    isConvex: true,
    turns: true,
  },
  charges: {
    tab: 'Charges',
    title: 'Charges on a sphere',
    blurb:
      "Thomson's problem: equal charges repel each other, and each must stay on the sphere. It has many local minima.",
    caption: 'Each charge, joined to its neighbours. Those without exactly six are ochre.',
    sizes: [12, 32, 72, 122, 200, 300, 500],
    initialSize: 72,
    sizeInWords: (n) => counted(n, 'charge'),
    sliders: {
      field: slider('Downward field', 0, 1, 0.02, 0),
      charge: slider('First charge', 1, 20, 0.5, 1),
    },
    turns: true,
  },
  pendulum: {
    tab: 'Pendulum',
    title: 'A pendulum swings up',
    blurb:
      'The motor is too weak to lift the pendulum, so it has to pump. Find the torque that does so with the least effort.',
    caption: 'The pendulum through time, and below it the torque between its limits.',
    sizes: [50, 100, 200, 500, 2000, 10_000, 33_333],
    initialSize: 200,
    sizeInWords: (n) => counted(n, 'time step'),
    sliders: {
      torque: slider('Torque limit', 0.25, 0.5, 0.01, 0.3),
      duration: slider('Duration', 14, 20, 0.25, 16),
    },
  },
  denoise: {
    tab: 'Denoising',
    title: 'Denoising an image',
    blurb: 'Total variation flattens noise and keeps edges. Each pixel is a variable. Drop in a picture of your own.',
    caption: 'The image in greys, as it was given and as it is restored.',
    sizes: [48, 96, 160, 256, 400, 640],
    initialSize: 160,
    sizeInWords: (n) => `${n} pixels long`,
    sliders: {
      smoothing: slider('Smoothing', 0.01, 0.3, 0.01, 0.11),
      noise: slider('Added noise', 0, 0.3, 0.01, 0.12),
    },
    isConvex: true,
  },
  fit: {
    tab: 'Curve fit',
    title: 'Fitting a curve to data',
    blurb: 'Gaussian peaks on a sloping line, fitted so that outliers pull little. Paste two columns of your own.',
    caption: 'The data, the fitted curve, and each of its peaks.',
    sizes: [1, 2, 3, 4, 5, 6, 7, 8],
    initialSize: 3,
    sizeInWords: (n) => counted(n, 'peak'),
    sliders: {
      cutoff: slider('Outlier cutoff', 0.01, 0.5, 0.01, 0.03),
      narrowest: slider('Narrowest peak', 0.005, 0.15, 0.005, 0.02),
    },
  },
  contours: {
    tab: 'Paths',
    title: 'The methods, side by side',
    blurb:
      'Two variables, a curved valley and a fence. Click on any map to start every method from there, or choose many starting points to find the other optima.',
    caption:
      "Each method's path from the ring, and its objective f. With many starts, diamonds mark the optima found, and the best is filled. The hatched side of the fence is forbidden.",
    sizes: [0, 1, 2, 3, 4, 5, 6],
    initialSize: 1,
    sizeInWords: (n) => counted(n, 'hill'),
    sliders: {
      x: slider('Start x', -2, 2, 0.01, -1.5),
      y: slider('Start y', -1, 3, 0.01, -0.5),
      steepness: slider('Valley steepness', 1, 50, 1, 5),
      fence: slider('Fence', 0, 4, 0.05, 1.6),
    },
  },
} satisfies Record<string, Example>;

export type ExampleId = keyof typeof CATALOG;

export const EXAMPLES: Readonly<Record<ExampleId, Example>> = CATALOG;

export function initialValues(id: ExampleId): Values {
  return Object.fromEntries(Object.entries(EXAMPLES[id].sliders).map(([name, { initial }]) => [name, initial]));
}
