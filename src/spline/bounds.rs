use nalgebra::SVector;

/// An axis-aligned box. An empty one has `min` above `max`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds<const D: usize> {
    pub min: SVector<f64, D>,
    pub max: SVector<f64, D>,
}

impl<const D: usize> Bounds<D> {
    pub fn empty() -> Self {
        Self { min: SVector::repeat(f64::INFINITY), max: SVector::repeat(f64::NEG_INFINITY) }
    }

    pub fn around(points: impl IntoIterator<Item = SVector<f64, D>>) -> Self {
        points.into_iter().fold(Self::empty(), |bounds, point| bounds.union(&Self { min: point, max: point }))
    }

    #[inline]
    pub fn union(&self, other: &Self) -> Self {
        let mut both = *self;
        for d in 0..D {
            both.min[d] = if self.min[d] <= other.min[d] { self.min[d] } else { other.min[d] };
            both.max[d] = if self.max[d] >= other.max[d] { self.max[d] } else { other.max[d] };
        }
        both
    }

    pub fn size(&self) -> SVector<f64, D> {
        self.max - self.min
    }

    pub fn centre(&self) -> SVector<f64, D> {
        (self.min + self.max) / 2.0
    }

    pub fn diagonal(&self) -> f64 {
        self.size().norm()
    }

    /// The point of the box nearest to `point`.
    pub fn clamp(&self, point: SVector<f64, D>) -> SVector<f64, D> {
        point.sup(&self.min).inf(&self.max)
    }

    pub fn distance(&self, point: SVector<f64, D>) -> f64 {
        (self.clamp(point) - point).norm()
    }
}
