export const httpCatalogue = {};
