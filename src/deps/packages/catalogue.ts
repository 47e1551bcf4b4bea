export const packageCatalogue = {};
